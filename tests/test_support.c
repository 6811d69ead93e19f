// Numbers, sorting, threads and quotas.
#include "host/pagerank/sort.h"
#include "support/machine.h"
#include "support/number.h"
#include "support/random.h"
#include "tests/helpers.h"

// The other tests run the form for this processor; this one takes that for any.
#undef __SSE2__
#include "support/scan.h"

#include <ftw.h>
#include <stdatomic.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static uint64_t random_bits(void) {
    return (uint64_t)below(1u << 31) << 33 ^ (uint64_t)below(1u << 31) << 11 ^ below(1u << 11);
}

static int significant_digits(const char *text) {
    int count = 0, zeros = 0;
    for (; *text && *text != 'e'; text++) {
        if (*text == '0') zeros += count > 0;
        if (*text <= '0') continue;
        count += zeros + 1;
        zeros = 0;
    }
    return count;
}

static void check_shortest(double value) {
    swr_number_text text = swr_format_real(value);
    char shorter[40];
    int digits = significant_digits(text.text);
    snprintf(shorter, sizeof shorter, "%.*e", MAX(digits - 2, 0), value);
    if (strtod(text.text, NULL) != value || (digits > 1 && strtod(shorter, NULL) == value))
        fail_msg("%a is written as %s", value, text.text);
}

TEST(a_real_is_written_in_the_fewest_digits_that_read_back) {
    assert_string_equal(swr_format_real(0.1 + 0.2).text, "0.30000000000000004");
    assert_string_equal(swr_format_real(-1234.5).text, "-1234.5");
    assert_string_equal(swr_format_real(0.00012).text, "0.00012");
    assert_string_equal(swr_format_real(1.2e-5).text, "1.2e-05");
    assert_string_equal(swr_format_real(5e-324).text, "5e-324");
    assert_string_equal(swr_format_real(2e15).text, "2000000000000000");
    assert_string_equal(swr_format_real(1e23).text, "1e+23");
    for (int power = -1074; power < 1024; power++) {
        check_shortest(ldexp(1, power));
        check_shortest(nextafter(ldexp(1, power), 0));
        check_shortest(nextafter(ldexp(1, power), INFINITY));
    }
    for (int i = 0; i < 100000; i++) {
        uint64_t bits = random_bits();
        double value;
        memcpy(&value, &bits, sizeof value);
        if (isfinite(value)) check_shortest(value);
        check_shortest(below(1000000) / pow(10, below(14)));
    }
}

static void check_read(const char *text) {
    double value = NAN, expected = strtod(text, NULL);
    if (expected == 0 && strspn(text, "0.") < strcspn(text, "e")) expected = 5e-324;
    if (!swr_parse_real(swr_span_of(text), false, &value) || value != expected)
        fail_msg("%s is read as %a, not %a", text, value, expected);
}

TEST(a_real_is_read_as_strtod_reads_it) {
    static const char *const edges[] = {"0e999",
                                        ".5",
                                        "5.",
                                        "1e23",
                                        "9007199254740993",
                                        "9007199254740992.5",
                                        "9999999999999999999e288",
                                        "18446744073709551616",
                                        "18446744073709551615",
                                        "1.7976931348623159e308",
                                        "1e-292",
                                        "2e-400",
                                        "0.99999999999999999",
                                        "0.000000000000000000000000012345678901234567"};
    for (int i = 0; i < COUNT_OF(edges); i++) check_read(edges[i]);
    for (int i = 0; i < 50000; i++) {
        char text[64];
        snprintf(text, sizeof text, "%" PRIu64 "e%d", random_bits() >> below(64), (int)below(680) - 350);
        check_read(text);
        // At, or next to, the tie between two doubles.
        double low =
            ldexp((double)(random_bits() >> 11), i % 2 ? (int)below(16) - 4 : (int)below(2000) - 1060);
        snprintf(text, sizeof text, "%.*Le", 16 + (int)below(5),
                 ((long double)low + nextafter(low, INFINITY)) / 2);
        check_read(text);
    }
}

TEST(a_count_is_written_as_printf_writes_it) {
    for (int i = 0; i < 10000; i++) {
        char found[SWR_NUMBER_BYTES], expected[SWR_NUMBER_BYTES];
        uint64_t value = i < 40 ? (uint64_t)pow(10, i >> 1) - i % 2 : random_bits() >> below(64);
        *swr_put_count(found, value) = 0;
        snprintf(expected, sizeof expected, "%" PRIu64, value);
        assert_string_equal(found, expected);
    }
}

TEST(stops_are_those_of_a_plain_loop) {
    for (int round = 0; round < 400; round++) {
        char text[300 + SWR_SCAN_SLACK] = "", delimiter = "\0,\t "[round % 4];
        for (int i = 0; i < 300; i++) text[i] = (char)(below(1 + round % 90) ? '0' + below(10) : below(256));
        swr_stops stops = swr_find_stops(text, delimiter);
        for (const char *at = text; at <= text + 300; at++)
            if (delimiter ? (uint8_t)*at < ' ' || *at == '"' || *at == delimiter : !swr_is_digit(*at))
                assert_ptr_equal(swr_next_stop(&stops), at);
        swr_span a = {text, below(20)}, b = {text + below(2), a.size + below(4) / 3};
        assert_int_equal(swr_scan_equal(a, b), swr_span_equal(a, b));
    }
}

TEST(scores_sort_downwards_and_ties_by_number) {
    for (int round = 0; round < 24; round++) {
        int32_t count = 1 + (int32_t)below(round < 12 ? 300 : 100000);
        SCOPED double *scores = swr_allocate(count, sizeof *scores, NULL);
        SCOPED swr_place *places = swr_allocate(count, sizeof *places, NULL);
        for (int32_t i = 0; i < count; i++)
            scores[i] = !below(9)        ? 0
                        : round % 3 == 0 ? 1 + below(50) * 0x1p-52
                                         : ldexp(below(1u << 20), -(int)below(round % 3 * 400));
        OK(swr_sort_scores(scores, count, 1 + round % 5, places, &problem));
        for (int32_t i = 0; i < count; i++) {
            assert_true(places[i].score == scores[places[i].node]);
            assert_true(i == 0 || places[i - 1].score > places[i].score ||
                        (places[i - 1].score == places[i].score && places[i - 1].node < places[i].node));
        }
    }
}

typedef struct {
    atomic_int runs[1000], busy[8], clashes;
    int64_t failing;
} record;

static swr_status note_task(void *context, int64_t index, int worker, swr_error *error) {
    record *r = context;
    r->clashes += r->busy[worker]++;
    r->runs[index]++;
    r->busy[worker]--;
    return index >= r->failing ? REFUSE("task %d", (int)index) : SWR_OK;
}

TEST(each_task_runs_once_and_the_first_failure_is_reported) {
    for (int round = 0; round < 200; round++) {
        record r = {.failing = round % 2 ? 700 : 1000};
        if (round % 2)
            REFUSED(swr_run_tasks(1 + round % 8, 1000, note_task, &r, &problem), SWR_ERROR_INPUT, "task 700");
        else
            OK(swr_run_tasks(1 + round % 8, 1000, note_task, &r, &problem));
        for (int i = 0; i < r.failing; i++) assert_int_equal(r.runs[i], 1);
        assert_int_equal(r.clashes, 0);
    }
}

// It ends only if two threads are in it at once.
static swr_status meet(void *context, UNUSED int64_t index, UNUSED int worker, UNUSED swr_error *error) {
    for (++*(atomic_int *)context; *(atomic_int *)context < 2;) usleep(100);
    return SWR_OK;
}

TEST(a_child_of_fork_has_threads_of_its_own) {
    atomic_int in_parent = 0, in_child = 0;
    OK(swr_run_tasks(2, 2, meet, &in_parent, &problem));
    pid_t child = fork();
    if (child == 0) {
        alarm(60);
        _exit(swr_run_tasks(2, 2, meet, &in_child, NULL));
    }
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
}

static void write_under(const char *root, const char *name, const char *content) {
    char path[512];
    snprintf(path, sizeof path, "%s/%s", root, name);
    for (char *slash = path; (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = 0;
        mkdir(path, 0700);
    }
    FILE *file = fopen(path, "we");
    assert_true(file && fputs(content, file) >= 0 && fclose(file) == 0);
}

static int remove_entry(const char *path, UNUSED const struct stat *status, UNUSED int kind,
                        UNUSED struct FTW *place) {
    return remove(path);
}

TEST(quotas_are_found_in_either_version_of_control_groups) {
    char root[] = "/tmp/swarmrank-test-XXXXXX";
    assert_non_null(mkdtemp(root));
    assert_true(swr_core_quota(root) == INT64_MAX);
    write_under(root, "proc/self/cgroup", "0::/pod/job\n");
    write_under(root, "sys/fs/cgroup/pod/cpu.max", "250000 100000\n");
    write_under(root, "sys/fs/cgroup/pod/job/cpu.max", "max 100000\n");
    write_under(root, "sys/fs/cgroup/pod/job/memory.max", "5000\n");
    assert_int_equal(swr_core_quota(root), 3);
    assert_int_equal(swr_memory_quota(root), 5000);
    write_under(root, "proc/self/cgroup", "5:cpuset:/\n4:cpu,cpuacct:/docker/a\n3:memory:/jobs/7\n");
    write_under(root, "sys/fs/cgroup/cpu/cpu.cfs_quota_us", "50000\n");
    write_under(root, "sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n");
    write_under(root, "sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
    write_under(root, "sys/fs/cgroup/memory/jobs/7/memory.limit_in_bytes", "7000\n");
    assert_int_equal(swr_core_quota(root), 1);
    assert_int_equal(swr_memory_quota(root), 7000);
    nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

// The known answer that Philox's authors publish for seven rounds, from the digits of pi.
TEST(random_numbers_are_those_of_philox) {
    swr_draw draw = swr_random(0x299f31d0a4093822, 0x85a308d3243f6a88, 0x13198a2e, 0x03707344);
    assert_memory_equal(draw.v, ((uint32_t[]){0x4dfccaba, 0x190a87f0, 0xc47362ba, 0xb6b5242a}),
                        sizeof draw.v);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_real_is_written_in_the_fewest_digits_that_read_back),
        cmocka_unit_test(a_real_is_read_as_strtod_reads_it),
        cmocka_unit_test(a_count_is_written_as_printf_writes_it),
        cmocka_unit_test(stops_are_those_of_a_plain_loop),
        cmocka_unit_test(scores_sort_downwards_and_ties_by_number),
        cmocka_unit_test(each_task_runs_once_and_the_first_failure_is_reported),
        cmocka_unit_test(quotas_are_found_in_either_version_of_control_groups),
        cmocka_unit_test(random_numbers_are_those_of_philox),
        cmocka_unit_test(a_child_of_fork_has_threads_of_its_own),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
