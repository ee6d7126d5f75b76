// The members of FrequentSearch that work on row lists. On sparse data the search stays here
// until a node's transactions and items are few enough for a bit matrix.

// Maps each item of the node to its column. Other entries are stale, so readers check them.
const int* index_columns(const Node& node) {
  int* place = numbers_.take(problem_.items);
  for (const Column* c = node.witnesses; c != node.end; c++) place[c->item] = int(c - node.witnesses);
  return place;
}

template <class Visit>
void for_each_entry(const int* rows, int count, Visit visit) {
  for (int r = 0; r < count; r++) {
    // Rows lie far apart, and waiting for memory would be most of the time.
    if (r + 8 < count) __builtin_prefetch(problem_.starts + rows[r + 8]);
    if (r + 4 < count) __builtin_prefetch(problem_.row_begin(rows[r + 4]));
    const int *first = problem_.row_begin(rows[r]), *last = problem_.row_end(rows[r]);
    for (const int* i = first; i != last; i++) visit(r, *i);
    work_ += 8 + 2 * (last - first);
  }
}

template <bool C>
void enter_rows(const Heritage& from, const int* place, const int* rows, int support) {
  Scope scope(*this);
  const auto numbers_mark = numbers_.mark();
  int* const tally = tally_.data();
  int* const met = numbers_.take(problem_.items + 1);
  size_t met_count = 0;
  for_each_entry(rows, support, [&](int, int item) {
    met[met_count] = item;
    met_count += !tally[item]++;
  });
  if (C)
    for (int item : problem_.index.wanted_items)
      if (tally[item] < threshold_) linear_.assign(-(item + 1));

  Column* const middle = columns_.take(2 * met_count) + met_count;
  Node node{middle, middle, middle, support};
  size_t entries = 0;
  bool ended = false;
  for (size_t k = 0; k < met_count; k++) {
    const Column column{met[k], std::exchange(tally[met[k]], 0), {nullptr}};
    if (column.support < threshold_ || size_t(place[column.item]) >= size_t(from.end - from.witnesses)) continue;
    const Column* inherited = from.witnesses + place[column.item];
    if (inherited->item != column.item) continue;
    if (inherited >= from.candidates) *node.end++ = column;
    else if (inherited >= from.witnesses_end || rule_ == Rule::Frequent) continue;
    else *--node.witnesses = column, ended |= ends_branch(column, support);
    entries += column.support;
  }

  if (!ended && (!C || linear_.propagate())) {
    if (node.candidates != node.end && suits_bit_matrix(node.end - node.witnesses, support, entries))
      enter_matrix<C>(node, rows);
    else
      branch_on_rows<C>(node, rows);
  }
  numbers_.release(numbers_mark);
}

template <bool C>
void enter_matrix(const Node& node, const int* rows) {
  const size_t words = words_for(node.support), size = (node.end - node.witnesses + 1) * words;
  Word* const matrix = words_.take(size);
  std::fill(matrix, matrix + size, 0);
  int* const slot = tally_.data();
  for (Column* c = node.witnesses; c != node.end; c++) {
    slot[c->item] = int(c - node.witnesses) + 1;
    c->bits = matrix + slot[c->item] * words;
  }
  // Items without a column write to slot 0, which then becomes the cover.
  for_each_entry(rows, node.support, [&](int r, int item) { matrix[slot[item] * words + r / 64] |= Word{1} << (r % 64); });
  for (const Column* c = node.witnesses; c != node.end; c++) slot[c->item] = 0;
  set_first_bits(matrix, node.support);
  enter<0, C>({node.witnesses, node.candidates, node.candidates, node.end}, matrix, int(words), node.support);
}

// `rows` is null at the root, whose columns are sorted and have their row lists already.
template <bool C>
void branch_on_rows(Node node, const int* rows) {
  node.end = std::remove_if(node.candidates, node.end,
                            [&](const Column& c) { return c.support == node.support && absorb<C>(c.item); });
  if (C) linear_.narrow_support(0, node.support);
  if (C && !linear_.propagate()) return;
  if (rows && node.candidates != node.end) {
    sort_candidates(node);
    std::vector<int*> next{nullptr};
    for (Column* c = node.candidates; c != node.end; c++) {
      tally_[c->item] = int(next.size());
      c->rows = next.emplace_back(numbers_.take(c->support));
    }
    for_each_entry(rows, node.support, [&](int r, int item) {
      if (tally_[item]) *next[tally_[item]]++ = rows[r];
    });
    for (const Column* c = node.candidates; c != node.end; c++) tally_[c->item] = 0;
  }
  node.is_root = !rows;
  branch<kRowLists, C>(node);
}

// Only the branches on the items of the cube's clause are wanted. Returns where they end.
Column* bring_clause_forward(const Node& root) {
  if (one_of_.empty()) return root.end;
  for (int variable : one_of_) tally_[variable - 1] = 1;
  Column* stop = std::stable_partition(root.candidates, root.end, [&](const Column& c) { return tally_[c.item]; });
  for (int variable : one_of_) tally_[variable - 1] = 0;
  return stop;
}

// The root has thousands of small branches. As one cube, they could only be taken in turn.
void defer_in_halves(const Column* first, const Column* stop) {
  const auto defer_one_of = [&](const Column* c, const Column* end) {
    Cube& cube = defer();
    for (cube.push_back(0); c != end; c++) cube.push_back(c->item + 1);
  };
  const Column* middle = first + (stop - first) / 2;
  if (first != middle) defer_one_of(first, middle);
  for (; first != middle; first++) path_.push(-(first->item + 1));
  one_of_.empty() ? void(defer()) : defer_one_of(middle, stop);
}
