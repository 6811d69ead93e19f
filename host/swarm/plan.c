#include "host/swarm/plan.h"

enum { USUAL_EACH = 10, USUAL_FEWEST = 100000, FEWEST_ENERGY_BITS = 12, SPARSE_SHARE = 8 };
enum { FOR_SEEDING = 32, FOR_REST };

void swr_swarm_plan_free(swr_swarm_plan *plan) {
    swr_probabilities_free(&plan->teleport);
    swr_probabilities_free(&plan->dangling);
    free(plan->home_ends);
    free(plan->jump_ends);
    free(plan->home_nodes);
    free(plan->kinds);
}

static swr_status check_options(const swr_swarm_options *o, swr_error *error) {
    if (o->particles < 0 || o->particles_per_node < 0 || o->max_steps < 0 || o->group_count < 0)
        return REFUSE("counts of particles, steps and groups cannot be negative");
    if (o->particles && o->particles_per_node)
        return REFUSE("`particles` and `particles_per_node` both give the swarm's size; give one");
    if (!(o->seed_fraction > 0 && o->seed_fraction <= 1))
        return REFUSE("the seed fraction is %g, and must be more than 0 and at most 1", o->seed_fraction);
    if (!(o->death_energy >= 0 && o->death_energy < 1))
        return REFUSE("the death energy is %g, and must be at least 0 and less than 1", o->death_energy);
    if ((unsigned)o->estimator > SWR_ESTIMATOR_SURVIVAL)
        return REFUSE("%d is not an estimator", (int)o->estimator);
    bool teleports =
        o->teleport.kind != SWR_DISTRIBUTION_DEFAULT && o->teleport.kind != SWR_DISTRIBUTION_UNIFORM;
    if (o->group_count && (!o->groups || o->particles || o->particles_per_node || o->seed_fraction < 1 ||
                           teleports || o->in_degree))
        return REFUSE("groups of particles have their own homes and counts, so they go with no teleport "
                      "vector, source, size, seed fraction or `in_degree`");
    if (o->in_degree && (teleports || o->max_steps || o->return_probability > 0))
        return REFUSE("`in_degree` takes one move from homes by out-degree, so it goes with no teleport "
                      "vector, source, step cap or return probability");
    return SWR_OK;
}

typedef struct {
    double energy; // the most that the whole swarm can leave, in units of the largest particle
    double deposits, steps;
} budget;

// `largest` is the size of the most energy that any particle has.
static swr_status make_kind(const swr_swarm_options *o, swr_particle_group group, double largest,
                            swr_particle_kind *kind, budget *total, swr_error *error) {
    double decay = group.decay, size = fabs(group.energy), count = (double)group.count;
    if (!(decay >= 0 && decay <= 1)) return REFUSE("the decay is %g, and must be from 0 to 1", decay);
    if (!(group.return_probability >= 0 && group.return_probability <= 1))
        return REFUSE("the return probability is %g, and must be from 0 to 1", group.return_probability);
    // It deposits for as long as its energy is above the threshold.
    double life = decay == 1 ? 1
                  : decay == 0 || o->death_energy == 0
                      ? INFINITY
                      : fmax(ceil(log(o->death_energy / size) / log1p(-decay)), 1);
    if (o->max_steps) life = fmin(life, (double)o->max_steps);
    if (isinf(life))
        return REFUSE("with no %s and no step cap, a particle would never die; give `max_steps`",
                      decay == 0 ? "decay" : "death energy");
    if (life > INT32_MAX)
        return REFUSE(
            "a particle would live %.3g steps, and the limit is %d; raise the decay, or lower `max_steps`",
            life, INT32_MAX);
    bool fades = o->estimator == SWR_ESTIMATOR_DECAY;
    double dies = fades ? 0 : decay, mean_life = fmin(life, 1 / decay);
    *kind = (swr_particle_kind){
        .energy = (uint64_t)ldexp(size / largest, 62),
        .keep = fades && 1 - decay < 1 ? (uint64_t)ldexp(1 - decay, 64) : 0,
        .die_below = (uint64_t)llround(ldexp(dies, 32)),
        .home_below = (uint64_t)llround(ldexp(dies + (1 - dies) * group.return_probability, 32)),
        .life = (uint32_t)life,
        .negative = group.energy < 0};
    total->energy += count * size / largest * (fades ? mean_life : life);
    total->deposits += count * life;
    total->steps += count * (fades ? life : mean_life);
    return SWR_OK;
}

static swr_status refuse_size(double particles, swr_error *error) {
    return REFUSE("the swarm would have %.6g particles, and the limit is 2^40 (%" PRId64 ")", particles,
                  SWR_MOST_PARTICLES);
}

static swr_status plan_groups(const swr_graph *graph, const swr_swarm_options *o, swr_swarm_plan *plan,
                              budget *total, swr_error *error) {
    swr_walk *walk = &plan->walk;
    double largest = 0;
    NEW(plan->home_ends, o->group_count);
    NEW(plan->home_nodes, o->group_count);
    NEW(plan->kinds, o->group_count);
    for (int64_t i = 0; i < o->group_count; i++) {
        swr_particle_group group = o->groups[i];
        if (group.home < 0 || group.home >= graph->summary.nodes || group.count < 0 ||
            !isfinite(group.energy))
            return REFUSE("group %" PRId64
                          " needs a home among the nodes, a count of 0 or more, and a finite energy",
                          i + 1);
        if (group.count > SWR_MOST_PARTICLES - walk->end)
            return refuse_size((double)walk->end + (double)group.count, error);
        largest = fmax(largest, fabs(group.energy));
        plan->home_nodes[i] = group.home;
        plan->home_ends[i] = (uint64_t)(walk->end += group.count);
    }
    if (largest == 0 || walk->end == 0) return REFUSE("the groups have no particles, or no energy");
    for (int64_t i = 0; i < o->group_count; i++) {
        swr_status status = make_kind(o, o->groups[i], largest, &plan->kinds[i], total, error);
        if (status != SWR_OK) swr_error_prefix(error, "group %" PRId64 ": ", i + 1);
        TRY(status);
    }
    walk->homes = (swr_node_table){o->group_count, plan->home_ends, plan->home_nodes};
    walk->kinds = plan->kinds;
    walk->stride = 1;
    walk->settled = walk->end;
    return SWR_OK;
}

static swr_status size_swarm(const swr_swarm_options *o, int64_t homes, swr_walk *walk, swr_error *error) {
    int64_t each = o->particles_per_node
                       ? o->particles_per_node
                       : MAX(USUAL_EACH, swr_round_up(swr_divide_up(USUAL_FEWEST, homes), 2));
    double particles = o->particles ? (double)o->particles : (double)each * (double)homes;
    if (particles > (double)SWR_MOST_PARTICLES) return refuse_size(particles, error);
    walk->end = (int64_t)particles;
    return SWR_OK;
}

static swr_status plan_homes(const swr_swarm_options *o, swr_swarm_plan *plan, swr_error *error) {
    swr_walk *walk = &plan->walk;
    const swr_probabilities *teleport = &plan->teleport;
    int64_t candidates = teleport->values ? 0 : teleport->count;
    for (int64_t i = 0; teleport->values && i < teleport->count; i++) candidates += teleport->values[i] > 0;
    int64_t homes = MAX(llround(o->seed_fraction * (double)candidates), 1);
    TRY(size_swarm(o, homes, walk, error));
    walk->seeded_key = swr_random(o->seed, 0, 0, FOR_SEEDING);
    if (!teleport->values) {
        walk->seeded = homes;
        walk->each = walk->end / homes;
        walk->rest_key = swr_random(o->seed, 0, 0, FOR_REST);
        // Where most nodes get one of the rest, little of that is chance either.
        walk->settled = homes < candidates              ? 0
                        : walk->end % homes > homes / 2 ? walk->end
                                                        : walk->each * homes;
        return SWR_OK;
    }
    SCOPED double *values = NULL;
    NEW(values, homes);
    NEW(plan->home_nodes, homes);
    for (int64_t i = 0, candidate = 0, kept = 0; i < teleport->count; i++) {
        if (teleport->values[i] == 0 ||
            (homes < candidates &&
             swr_permute((uint32_t)candidate++, (uint32_t)candidates, walk->seeded_key) >= homes))
            continue;
        plan->home_nodes[kept] = teleport->nodes ? teleport->nodes[i] : (int32_t)i;
        values[kept++] = teleport->values[i];
    }
    walk->stride = ((uint64_t)1 << 63) / (uint64_t)walk->end;
    walk->settled = walk->end >= homes ? walk->end : 0;
    TRY(swr_cumulative_ends(values, homes, walk->stride * (uint64_t)walk->end, &plan->home_ends, error));
    walk->homes = (swr_node_table){homes, plan->home_ends, plan->home_nodes};
    return SWR_OK;
}

static swr_status plan_dangling(swr_swarm_plan *plan, swr_error *error) {
    const swr_probabilities *dangling = plan->model.dangling;
    plan->walk.fate = !dangling                     ? SWR_DANGLING_STAYS
                      : dangling == &plan->teleport ? SWR_DANGLING_DIES
                                                    : SWR_DANGLING_JUMPS;
    if (plan->walk.fate != SWR_DANGLING_JUMPS) return SWR_OK;
    return swr_jump_table(dangling, &plan->jump_ends, &plan->walk.jumps, error);
}

swr_status swr_swarm_plan_make(const swr_graph *graph, const swr_swarm_options *given, swr_swarm_plan *plan,
                               swr_error *error) {
    swr_swarm_options o = *given;
    swr_walk *walk = &plan->walk;
    budget total = {0};
    TRY(check_options(&o, error));
    if (o.in_degree) {
        o.teleport.kind = SWR_DISTRIBUTION_OUT_DEGREE;
        o.decay = 0;
        o.max_steps = 2;
    }
    *walk = (swr_walk){.seed = o.seed, .begins = true, .ends = true, .counts_arrivals = o.in_degree};
    TRY(swr_probabilities_make(graph, &o.teleport, "teleport", &plan->teleport, error));
    TRY(swr_model_make(graph, 0, &plan->teleport, &o.dangling, &plan->dangling, &plan->model, error));
    TRY(o.group_count ? plan_groups(graph, &o, plan, &total, error) : plan_homes(&o, plan, error));
    if (!o.group_count)
        TRY(make_kind(&o, (swr_particle_group){0, walk->end, 1, o.decay, o.return_probability}, 1,
                      &walk->kind, &total, error));
    TRY(plan_dangling(plan, error));
    // The largest unit at which all deposits together, each rounded up, stay below 2^63.
    int unit_bits = (int)fmin(floor(log2(0x1p62 / total.energy)), 61);
    if (unit_bits < FEWEST_ENERGY_BITS || total.deposits > 0x1p60)
        return REFUSE("the swarm could take %.3g steps, too many to add up exactly; use fewer particles, or "
                      "lower `max_steps`",
                      total.deposits);
    walk->shift = 62 - unit_bits;
    walk->sparse = total.steps * SPARSE_SHARE < graph->summary.nodes ||
                   (walk->homes.ends && total.steps < graph->summary.nodes &&
                    walk->homes.count * SPARSE_SHARE < walk->end);
    plan->expected_steps = total.steps;
    plan->model.damping = 1 - o.decay;
    plan->is_pagerank = !o.group_count && o.return_probability == 0 && plan->model.damping < 1;
    return SWR_OK;
}
