"""The branch and bound of Section 5.1 (Figure 6), six levels of its tree at a time.

LB_A runs the rest of A next, and LB_B the rest of B. After i jobs of A and j of B:

    appending an A job leaves LB_A, and adds a[i] * (nb - j) to LB_B;
    appending a B job leaves LB_B, and adds b[j] * (na - i) to LB_A.

Neither bound ever falls, so a node is reached exactly if it passes both tests itself. And what
six more jobs add to the bounds depends only on (i, j). So a table for each (i, j) tells which of
the 64 descendants six levels down are not fathomed, as the bits of one word. They are visited in
the paper's order, A's branch before B's, so the same incumbents are found in turn.
"""

from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from smrun._kernels.arrays cimport to_array
from smrun._kernels.bits cimport lowest_bit
from smrun._kernels.budget cimport Budget
from smrun._kernels.types cimport Cost, Index, Time


cdef enum:
    STRIDE = 6  # levels of the paper's tree in one level of ours
    BRANCHES = 64  # a branch's number spells its six jobs in binary, 0 for A and 1 for B
    BUCKETS = 128
    MAX_TABLES = 1024
    NODES_PER_POLL = 1024


cdef struct Branch:
    Cost lb_a_rise
    Time lb_b_rise
    Index j


cdef struct BoundTest:
    # Tests one bound for all branches at once. If the bound may still rise by `room`, bit k of
    # masks[room >> shift] is set where branch k's rise fits. A few more may pass by rounding.
    int shift
    uint64_t masks[BUCKETS]


cdef struct Table:
    int64_t key
    Branch branches[BRANCHES]
    BoundTest by_lb_a
    BoundTest by_lb_b


cdef struct Node:
    Index j
    Cost lb_a
    Time slack  # epsilon - LB_B
    uint64_t untried  # its branches; the lowest bit is the one being searched


cdef cppclass Tree:
    const Time* a
    const Time* b
    Index na
    Index nb
    vector[Table] tables  # a cache, whose size is a power of two
    vector[Node] path  # an explicit stack, since a million jobs would overflow a recursion
    vector[int64_t] best
    Cost upper_bound


cdef void fill_test(BoundTest& test, const int64_t* rises, uint64_t possible) noexcept nogil:
    cdef Index k
    test.shift = 0
    for k in range(BUCKETS):
        test.masks[k] = 0
    for k in range(BRANCHES):
        while rises[k] >> test.shift >= BUCKETS:
            test.shift += 1
    for k in range(BRANCHES):
        test.masks[rises[k] >> test.shift] |= possible & (1ULL << k)
    for k in range(1, BUCKETS):
        test.masks[k] |= test.masks[k - 1]


cdef inline uint64_t passing(const BoundTest& test, int64_t room) noexcept nogil:
    return test.masks[min(room >> test.shift, <int64_t>BUCKETS - 1)]


cdef inline bint is_b_job(Index branch, Index step) noexcept nogil:
    return branch >> (STRIDE - 1 - step) & 1


cdef void fill_table(Table* table, const Tree& tree, Index depth, Index first_j) noexcept nogil:
    """Compute what each branch adds to the two bounds, after `depth` jobs with `first_j` of B.

    Steps past the end of the sequence count as A's, and add nothing.
    """
    cdef int64_t[BRANCHES] lb_a_rises, lb_b_rises
    cdef uint64_t possible = 0
    cdef Index branch, step, i, j
    for branch in range(BRANCHES):
        i, j = depth - first_j, first_j
        lb_a_rises[branch] = lb_b_rises[branch] = 0
        for step in range(STRIDE):
            if is_b_job(branch, step):
                if j == tree.nb:
                    break
                lb_a_rises[branch] += tree.b[j] * (tree.na - i)
                j += 1
            elif i < tree.na:
                lb_b_rises[branch] += tree.a[i] * (tree.nb - j)
                i += 1
            elif j < tree.nb:
                break
        else:
            possible |= 1ULL << branch
        table.branches[branch] = Branch(lb_a_rises[branch], lb_b_rises[branch], j)
    fill_test(table.by_lb_a, lb_a_rises, possible)
    fill_test(table.by_lb_b, lb_b_rises, possible)


cdef inline const Table* table_at(Tree& tree, Index level, Index j) noexcept nogil:
    cdef int64_t key = level * (tree.nb + 1) + j + 1
    cdef Table* table = &tree.tables[key & (tree.tables.size() - 1)]
    if table.key != key:
        table.key = key
        fill_table(table, tree, level * STRIDE, j)
    return table


cdef inline uint64_t open_branches(Tree& tree, Index level, const Node& node) noexcept nogil:
    """The node's branches that may pass both bounds, as a bit mask."""
    cdef const Table* table = table_at(tree, level, node.j)
    cdef Cost room = tree.upper_bound - 1 - node.lb_a
    return passing(table.by_lb_a, room) & passing(table.by_lb_b, node.slack)


cdef void save_incumbent(Tree& tree) noexcept nogil:
    cdef Index i = 0, j = 0, level, step
    for level in range(<Index>tree.path.size()):
        for step in range(STRIDE):
            if is_b_job(lowest_bit(tree.path[level].untried), step):
                j += 1
            elif i < tree.na:
                tree.best[i] = j
                i += 1


cdef bint update_tree(Tree& tree, Node node, Budget budget) noexcept nogil:
    """The paper's UpdateTree: search depth first from the root. False if the budget ran out."""
    cdef Index level = 0, last_level = tree.path.size() - 1
    cdef uint64_t nodes = 0
    cdef Branch branch
    cdef Node child
    node.untried = open_branches(tree, 0, node)

    while True:
        while node.untried == 0:
            if level == 0:
                return True
            level -= 1
            node = tree.path[level]
            node.untried &= node.untried - 1
        nodes += 1
        if nodes % NODES_PER_POLL == 0 and budget.spend(20 * NODES_PER_POLL):
            return False

        branch = table_at(tree, level, node.j).branches[lowest_bit(node.untried)]
        child = Node(branch.j, node.lb_a + branch.lb_a_rise, node.slack - branch.lb_b_rise, 0)
        if child.lb_a < tree.upper_bound and child.slack >= 0:
            if level < last_level:
                child.untried = open_branches(tree, level + 1, child)
            else:  # a complete sequence, whose LB_A is its cost
                tree.path[level] = node
                tree.upper_bound = child.lb_a
                save_incumbent(tree)
                budget.record(child.lb_a)
                if budget.spend(tree.na + tree.nb):
                    return False

        if child.untried:
            tree.path[level] = node
            node = child
            level += 1
        else:
            node.untried &= node.untried - 1


def branch_and_bound(
    const Time[::1] a,
    const Time[::1] b,
    Time capacity,
    Cost a_first_cost,
    Cost b_first_cost,
    Budget budget,
):
    """The best merge found, its cost, and whether it is proven."""
    cdef Tree tree
    cdef bint proven
    cdef Index levels = (a.shape[0] + b.shape[0] - 1) // STRIDE + 1, tables = 1
    while tables < min(levels * (b.shape[0] + 1), <Index>MAX_TABLES):
        tables *= 2

    with nogil:
        tree.a, tree.b, tree.na, tree.nb = &a[0], &b[0], a.shape[0], b.shape[0]
        tree.tables.resize(tables)
        tree.path.resize(levels)
        tree.best.assign(tree.na, tree.nb)  # Step 1: B first
        tree.upper_bound = b_first_cost
        proven = update_tree(tree, Node(0, a_first_cost, capacity, 0), budget)
    return to_array(tree.best.data(), tree.na), tree.upper_bound, proven
