// The emulated device has teeth. Each trial runs in a child, since a guard page kills.
#include "tests/emulator/faulty.h"
#include "tests/helpers.h"

#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

enum { THREADS = 128, RIGHT = 0, WRONG = 1, FAILED = 2, KILLED = 3 };
typedef enum {
    CAREFUL,
    READS_DEVICE,
    DOES_NOT_WAIT,
    DOES_NOT_UPLOAD,
    TOO_MANY_THREADS,
    REUSES_EARLY,
    NO_CONTEXT
} host_fault;

static int reverse(kernel_fault kernel, host_fault host) {
    cudaStream_t stream;
    int numbers[THREADS], *data, right = 0;
    for (int i = 0; i < THREADS; i++) numbers[i] = i;
    if (host != NO_CONTEXT) cudaSetDevice(0);
    cudaStreamCreateWithFlags(&stream, 0);
    cudaMalloc((void **)&data, sizeof numbers);
    if (host != DOES_NOT_UPLOAD)
        cudaMemcpyAsync(data, numbers, sizeof numbers, cudaMemcpyHostToDevice, stream);
    if (host == REUSES_EARLY) numbers[0] = -1;
    if (launch_reversal(stream, host == TOO_MANY_THREADS ? 1025 : THREADS, data, kernel) != cudaSuccess)
        return FAILED;
    cudaMemcpyAsync(numbers, data, sizeof numbers, cudaMemcpyDeviceToHost, stream);
    if (host != DOES_NOT_WAIT && cudaStreamSynchronize(stream) != cudaSuccess) return FAILED;
    for (int i = 0; i < THREADS; i++) right += (host == READS_DEVICE ? data : numbers)[i] == THREADS - 1 - i;
    return right == THREADS ? RIGHT : WRONG;
}

static int outcome(kernel_fault kernel, host_fault host) {
    int status;
    pid_t child = fork();
    if (child == 0) {
        signal(SIGSEGV, SIG_DFL);
        _exit(reverse(kernel, host));
    }
    assert_int_equal(waitpid(child, &status, 0), child);
    return WIFSIGNALED(status) ? KILLED : WEXITSTATUS(status);
}

TEST(faulty_kernels_are_caught) {
    static const int expected[] = {
        [SOUND] = RIGHT,           [NO_BARRIER] = WRONG,      [SKIPPED_BARRIER] = FAILED,
        [READS_TOO_FAR] = KILLED,  [WRITES_TOO_FAR] = KILLED, [MASK_TOO_WIDE] = FAILED,
        [MASK_TOO_NARROW] = FAILED};
    for (int fault = 0; fault < COUNT_OF(expected); fault++)
        assert_int_equal(outcome((kernel_fault)fault, CAREFUL), expected[fault]);
}

TEST(faulty_host_code_is_caught) {
    static const int expected[] = {
        [READS_DEVICE] = KILLED,     [DOES_NOT_WAIT] = WRONG, [DOES_NOT_UPLOAD] = WRONG,
        [TOO_MANY_THREADS] = FAILED, [REUSES_EARLY] = WRONG,  [NO_CONTEXT] = FAILED};
    for (int fault = 0; fault < COUNT_OF(expected); fault++)
        assert_int_equal(outcome(SOUND, (host_fault)fault), expected[fault]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(faulty_kernels_are_caught),
        cmocka_unit_test(faulty_host_code_is_caught),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
