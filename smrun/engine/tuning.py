"""Every threshold of the engine's strategy, with what it trades against what.

The inner workings of a kernel have their constants at the top of its own file.

None of them decides whether a result is right: any values give valid bounds and true proofs. They
are read as `tuning.NAME` at the time of use, so that a test or a benchmark can change them. Judge a
change by `python experiments/benchmarks suite`.

A limit "per second" is for each second of the time limit, so it does not depend on the machine. A
"share" of the remaining time does, and a run that it cuts short is marked by `Budget.hurry`.
"""

# Sizes. The grid of an instance is its number of jobs times its horizon.

# With more jobs, the tables of all pairs take too long, so there is no attempt at a proof.
MAX_JOBS = 1000
# With more jobs, a proof is unlikely and even one descent is slow, so the prices come first.
MANY_JOBS = 300
# Up to this many jobs, a plain sum on a small grid is proven before the prices would be ready.
MAX_UNPRICED_JOBS = 70
# On a larger grid, a pass over the timeline is dear enough for any preparation to repay.
SMALL_GRID = 3_000_000
MAX_HORIZON = 2**24  # time steps; longer horizons get no time-indexed proof

# Local search. More kicks give a proof a lower ceiling, and delay its start. Under constraints, a
# kick stands for a fixed amount of work per job; see block_search.pyx.

SEARCH_SHARE = 0.25  # of the remaining time, at most, for a search that a proof follows
FIRST_KICKS_PER_JOB = 0.25  # before anything else
KICKS_PER_JOB_AFTER_PRICES = 1  # among many jobs
KICKS_PER_JOB_WITH_WAITING = 0.1  # A kick is dear in a plain sum whose machine may wait.
KICKS_PER_JOB_UNDER_CONSTRAINTS = 5  # after the prices, since a descent does worse there
MAX_JOBS_FOR_SETUP_KICKS = 20  # Set-ups get n^2 / 2 kicks, but no more than for this n.
LAST_KICKS_PER_PAIR = 1000  # of jobs; these use up the time if no proof is in reach
# `ils` without a time limit. Under constraints a kick gains less, and its descent is shorter.
ILS_KICKS_PER_JOB, ILS_KICKS_PER_JOB_UNDER_CONSTRAINTS = 20, 100
# A descent from a long path that skips many jobs is slow, and seldom ends below the incumbent.
MAX_SKIPPED_JOBS = 30
# Among very many jobs, a last optimal timing would overrun the time limit for a small gain.
MAX_JOBS_TIMED_LATE = 50_000
# The last step looks for less set-up time at equal cost. It adds to the time of every proof, so a
# search is short, and is only repeated while it gains.
TIE_KICKS_PER_JOB, MAX_TIE_KICKS, MAX_TIE_SEARCHES = 1, 64, 8
MAX_JOBS_FOR_TIES = 2000
TIE_SECONDS = 0.02  # what that step gets if the time is up

# An objective in levels. A level that is not proven within its share leaves the rest to the next.

LEVEL_SHARE = 0.9  # of the remaining time
BISECTION_SHARE = 0.5  # of that, for each test of a limit on a maximum

# Prices of machine time. More periods and less smoothing give a better bound, and take longer.

MIN_JOBS_TO_PRICE = 50  # for `ils`, whose descents do as well on fewer jobs
PRICING_SHARE = 0.5  # of the remaining time, which the search or the proof then lacks
MIN_PERIODS = 6
# The periods and the precision of each stage. A stage takes about STAGE_GROWTH times the last.
STAGES = ((64, 0.03), (256, 0.01), (1024, 1e-3), (4096, 3e-4), (16384, 1e-4), (65536, 1e-4))
STAGE_GROWTH = 4
# The periods per job before a proof, whose own ascent soon does better. The second value is for
# many jobs or a large grid, where that ascent is slow.
PERIODS_PER_JOB, PERIODS_PER_JOB_IF_LARGE = 2, 8
MAX_PERIODS = 2048  # before a proof or a search
MAX_PERIODS_UNDER_CONSTRAINTS = 256  # These prices ignore set-ups and arcs, so more gain little.
PERIODS_PER_JOB_WITHOUT_PROOF = 16
FINER = 4  # The capacity bound is computed on this many times as many periods as the prices.
MAX_SAMPLE = 20_000  # jobs; more are priced by a sample, which is quicker and a little worse
# The temperature starts at this share of what a typical job pays for ending a period later.
SMOOTHING = 0.25
LEAST_SMOOTHING = 0.01  # Below this share, a job sees only one end, and the steps stall.
# Lowering the temperature is cheaper on few periods. So periods are only halved once the share of
# the objective that smoothing loses, times their number, is at most this.
MAX_LOSS_TIMES_PERIODS = 30
MAX_COOLINGS = 16  # in one stage
PRICE_STEPS, PRICE_STEPS_WITH_ARCS = 100, 200  # at one temperature
PRICE_TOLERANCE = 3e-4  # the least gain of a step that is worth another, in temperatures per job
# In a sequence made from the prices, a job may start this many mean lengths sooner than the model
# has it. More leaves the machine less idle, and departs further from the model.
HEAD_START = 8
MAX_LENGTHS = 2000  # With more different lengths, too few jobs share one to be rounded together.
MIN_JOBS_PER_LENGTH = 3  # on average; with fewer, a plain search soon catches up with the rounding

# Prices of the arcs of precedence. The proof keeps them fixed, so they must be nearly optimal.

MAX_JOBS_TO_PRICE_ARCS = 3000  # With more, the search gains more from the time.
MAX_PRICED_ARCS = 3000  # Further arcs get no prices, since each has one for every period.
ARC_PERIODS = 400
# Among few jobs, finer prices take longer than the proof that they shorten.
MAX_JOBS_FOR_FEW_PERIODS, FEW_ARC_PERIODS = 60, 200
ARC_LOSS = 0.05  # the share of the gap that smoothing may cost
# With so many arcs, the search over subsets proves more than sublimation does, and comes first.
MIN_ARCS_PER_JOB = 0.5
CHARGE_LEVELS = 16  # shares of the gap, in finding how early a job and its predecessors can end
MAX_WAIVERS = 4  # arcs into one job; each doubles the job's share of the table of later charges

# Sublimation. A run is a job with its end. Relaxations above these sizes would not finish a round
# in time, so the search gets the time instead.

RUNS_PER_SECOND = 6_000_000
PAIRS_PER_SECOND = 50_000_000  # of adjacent runs, which are tested for the network
ROUND_ARCS_PER_SECOND = 100_000_000  # visited in one round of the ascent
STORED_ARCS_PER_SECOND = 2_000_000  # kept from the implicit network
FIRST_STEP = 5.0  # of the ascent from the prices, for each multiplier, in units of the gap per job
ROUND_STEPS = 60  # at most, between two prunings; more raise the bound, fewer prune sooner
STEPS_AFTER_SPLITTING = 20
# A round is slow if it closes less than this share of the gap. After PATIENCE slow rounds in a row,
# the proof moves on to the next relaxation, which is tighter and dearer.
TIMELINE_TOLERANCE, NETWORK_TOLERANCE, IMPLICIT_TOLERANCE = 0.15, 0.05, 0.03
PATIENCE = 2  # It must be at least 1, since the next relaxation needs a pruned one.
ARCS_PER_KICK = 600_000  # arcs visited by the ascent for each kick of the local search
# The core of a stored network holds the paths within JOBS_OF_CORE / n of the gap, up to a limit. A
# wider core allows longer steps, and is slower.
JOBS_OF_CORE, MAX_CORE_SHARE = 15, 0.2
STEP_AFTER_CORE = 0.25  # of the ascent on the whole network, in units of the margin per job
MIN_CORE_ARCS_PER_JOB = 300  # A core of fewer arcs saves nothing.
# A network with more arcs per job is first tried under a lower ceiling. That is wasted if the
# incumbent is optimal, and saves most of the proof if it is not.
TRIAL_ARCS_PER_JOB = 150
TRIAL_SHARE = 0.4  # Each lowering of the trial ceiling keeps this share of the gap.
TRIAL_SIZE = 0.7  # It is lowered until at most this share of the arcs is left.
JOBS_AT_A_TIME = 7  # of a splitting; more save rounds, and may make the network explode
REACH, REACH_WITH_SETUPS = 1, 2  # jobs to each side of an arc, in the test of its stretches
BEAM_STATES_PER_ARC = 0.2  # This makes a beam search take about as long as a round of the ascent.

# The timeline under set-ups. Its size counts eight arcs as one, since they are followed together.

# Beyond this grid, the timeline is left out unless there are this many subsets per time step.
SMALL_SETUP_GRID, SUBSETS_PER_TIME_STEP = 300_000, 8
MAX_FAMILIES_FOR_TRIANGLES = 200  # Testing the triangle inequality takes their number cubed.
SETUP_ARCS_PER_SECOND = 120_000_000  # unscaled; a larger timeline has no time for even one sweep
PRUNED_SETUP_ARCS_PER_SECOND = 2_000_000  # With more, the search gains more than further bounds.
# Multipliers from the model are nearly the best. They are polished only if a round is this cheap.
POLISHING_ARCS_PER_SECOND = 4_000_000
MAX_GROUP_PAIRS_PER_JOB = 8  # With more, the model is no quicker than the timeline.
# The model's knots for each job of mean length, at each temperature in turn. More knots make it
# truer and slower, up to this many jobs times knots.
KNOTS_PER_JOB, BATCH_CELLS_PER_SECOND = (2, 2, 4, 4, 6, 6, 6, 6), 60_000
# The first and the last temperature, in units of the gap per job. Below the last, the model's own
# error outweighs that of smoothing.
FIRST_BATCH_TEMPERATURE, LAST_BATCH_TEMPERATURE = 4, 2
BATCH_MODEL_SHARE = 0.6  # of the remaining time, so that the timeline gets its sweep
FIRST_BATCH_STEP = 0.1  # in temperatures; too long a step costs one more evaluation
BATCH_TOLERANCE = 1e-3  # the least gain of a step that is worth another, in temperatures per job
# A lower ceiling helps the proof, and is all that a user gets without one.
SEARCH_WORK_PER_SUBSET_WORK = 0.5

# If that timeline is too large, it is built in a longer unit of time. A mean job then has this many
# steps where that is quick, and fewer only to fit the limits.
STEPS_PER_COARSE_JOB, MIN_STEPS_PER_COARSE_JOB = 100, 12
QUICK_COARSE_ARCS_PER_SECOND, MAX_COARSE_ARCS_PER_SECOND = 8_000_000, 60_000_000
BATCH_PAIRS_PER_SECOND = 45_000  # of jobs; with more, the model has no time to settle
MIN_JOBS_FOR_COARSE_BATCHES = 30  # With fewer, the search over subsets may still give a proof.

# Further multipliers for the search over subsets, each fitted to one state. They make a state
# dearer, and save far more states than that.
FITTING_WORK_PER_SUBSET_WORK, MAX_FITS_AT_ONCE, TAILS_MEMORY_SHARE = 1, 32, 0.4
FIRST_FIT_STEP, FIT_STEPS = 2.5, 40  # The first step is in units of the gap per job.
GUESSED_WORK_PER_ARC = 4.0  # in a step of a fit, until the first fits have been measured

# Optional jobs. The branch and bound on their acceptance takes turns with the search over subsets.
TREE_WORK_PER_SUBSET_WORK = 4
NODE_WIDTH = 64  # of the search over subsets in a node, which mostly serves to find schedules
LEAF_WIDTH_FACTOR = 16  # Each return to a node repeats its ascent, so its width grows quickly.
NODE_STEP = 0.5  # the first of a node's ascent, in units of the gap
# Costs of set-ups between single jobs. A path remembers some neighbours of each job: at first the
# nearest, and then in each round those that rule out the cycles of a sample of paths.
FIRST_NEIGHBOURS, MAX_NEIGHBOURS = 3, 8  # One more doubles the job's rows.
SAMPLED_PATHS = 40
NARROW_WIDTH_PER_PAIR = 3  # of jobs, in a try of the search over subsets before the first round
# After a round that closes no more than this share of the gap, the subsets get all the time.
LEAST_MEMORY_GAIN = 0.12
MEMORY_GROWTH = 1.7  # of the timeline's rows, in a round
# The ascents here and in the nodes begin near the top, so their first steps gain nothing.
FINE_STEPS, FINE_TOLERANCE = 30, 0.06
SUBSET_WORK_PER_ASCENT_WORK = 0.15  # A round ends with the first search that takes more.

# The implicit network. Its bound is far tighter than the timeline's, and its sweep is slower.

# The fewest jobs on a small grid. The second value is for tardiness alone and for optional jobs,
# where the timeline has many equally short paths.
MIN_IMPLICIT_JOBS, MIN_IMPLICIT_JOBS_FOR_TARDINESS = 120, 30
FEW_NODES_PER_JOB = 400  # With no more left, the stored network gets on faster.
MAX_LENGTH_IN_MEANS = 8  # One job that is longer than this makes most nodes irregular.
MIN_RANKING_PERIOD = 8  # time steps; shorter periods have fewer irregular nodes, and more sorting
MAX_NEAR_NODES = 4_000_000  # listed for the dives and the cores
NODES_PER_CORE_ARC = 12  # The steps on such a core take about as long as the first two sweeps.
ARCS_PER_CORE_NODE = 3
# A core's margin is at most this share of the last one, or the second share after a slow round.
NARROWING, SLOW_NARROWING = 0.85, 0.5
SHRINKING = 0.75  # A margin whose paths have too many arcs keeps this share.
# The temperature of the smoothed bound and the largest change of a multiplier, as shares of the
# core's margin. Larger values move faster, and lead to paths that the core lacks.
CORE_TEMPERATURE, CORE_RADIUS = 1 / 12, 0.45
CORE_STEPS = 30
# The width and the outlook's weight for the dive in each round, and for those after the last.
QUICK_DIVE = (200, 1.5)
WIDE_DIVES = ((1000, 1.5), (2000, 3.0))
ROUNDS_FOR_SCHEDULE = 3  # for `ils`; later rounds raise the bound, but hardly help the dives
DIVING_SHARE = 0.9  # of the time of `ils`, since dives gain far more than kicks do

# The coarse network, for long times. Narrower cells lose less by rounding, and take longer.

# From the first mean length of a job on, the methods for long times come before the exact time
# index. From the second on there is none, since it would use up the time that they need.
MIN_COARSE_LENGTH, MAX_INDEXED_LENGTH = 1000, 10_000
CELLS_PER_JOB, MIN_CELLS_PER_JOB = 128, 4  # of the mean length; fewer only if the limits demand it
MAX_CELLS = 2**20
COARSE_PAIRS_PER_SECOND = 2_000_000  # of nodes in one cell
FIRST_COARSE_STEP = 1.0  # as FIRST_STEP
# After a splitting that closes less than this share of the gap, the rest is the loss from rounding.
COARSE_TOLERANCE = 0.03
MIN_COARSE_JOBS = 65  # With fewer, the search over subsets gets a better bound or a proof.

# Proofs without a time index.

MAX_JOBS_FOR_SUBSETS = 400  # Tightening their windows takes time in proportion to n^3.
MAX_WINDOW_ROUNDS = 30  # Later rounds of tightening gain next to nothing.
MAX_JOBS_TO_ENUMERATE = 40
FEW_JOBS, TINY_GRID = 7, 20_000  # So few jobs are enumerated sooner than a larger grid is swept.
GRID_PER_NODE = 50  # A first branch and bound then takes about as long as a pass over the grid.
NARROW_WIDTH = 500  # states in a layer, in a first try of the search over subsets
# A second try has the prices. These are the states in all layers of its beam, and of its proof.
PRICED_BEAM_STATES, PRICED_PROOF_STATES = 12_000, 400_000
FIRST_WIDTH, WIDTH_FACTOR = 16, 4  # A larger factor repeats less work, and overshoots more.
LAST_WIDTH_SHARE = 0.85  # of the remaining time; a search that is cut short proves nothing
LEAST_WIDTH_FACTOR = 1.2  # If no wider search than this ends in time, the local search gets it.
# If a search for a sum is this wide, and gains this share of the gap that it leaves, a proof is
# near. The next search then drops no state, which saves those in between.
MIN_WIDTH_TO_SKIP, NEAR_PROOF = 4096, 0.2
STATES_PER_KICK = 400  # This gives the local search about as much time as the subsets get.
SEARCH_SHARE_WITH_CHARGES = 0.03  # of those kicks, without set-ups and deadlines
MAX_JOBS_FOR_ASSIGNMENT = 100  # Its bound takes up to n^3 steps for each state.
ASSIGNMENT_COST = 32  # A state takes this many times as long with the assignment bound.
MIN_LAST_JOBS = 6  # the fewest of the jobs released last that are tested on their own
BISECTIONS = 3  # tries to raise the bound on a maximum, at each width

# Changeovers alone, as a tour. Work is counted in elementary steps.

MAX_CITIES = 2000  # The matrices and the inverse of the basis grow with its square.
FAMILY_SHARE = 0.2  # of the time, for the tour of the families if precedence makes it a mere bound
# With so many jobs in a family, the linear program may be far weaker than the steps after it. It
# then gets a share of the time, and gives up if its gap is wide after a short try.
JOBS_OF_A_BATCH, BATCHES_SHARE, MAX_GAP_OF_BATCHES, SHORT_TRY = 1.5, 0.3, 0.1, 4_000_000
NEAR_CITIES = 16  # tried by each step of a move; more find few more gains
FIRST_TOUR_WORK = 3000  # per city, of the local search before the first linear program
TOUR_SEARCH_SHARE = 0.2  # Later it gets this share of the work of the simplex method.
FIRST_ARCS_PER_CITY = 4  # each way; more make pivots slower, and save rounds of pricing
CUTS_PER_ROUND = 50  # More save rounds, and make pivots slower.
MAX_IDLE_CUTS = 60  # Dropping cuts costs an inversion, and keeping them slows every pivot.
# The arcs that are tried before branching, and for how long. More give a smaller, slower tree.
KNOWN_PROBES, NEW_PROBES, PIVOTS_PER_PROBE = 3, 5, 20
# Cutting gives way to branching once so many rounds have closed less than this share of the gap.
STALLED_ROOT_ROUNDS, STALLED_NODE_ROUNDS, LEAST_GAIN_OF_CUTS = 5, 1, 0.02
# The dynamic program goes on while the paths that it expects are at most this many for each step
# of the simplex method so far. It then takes about as long as that.
PREFIXES_PER_WORK = 0.05
