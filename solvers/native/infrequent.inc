// The search for minimal infrequent itemsets. dispatch.cpp includes this once for each
// instruction set.
//
// It walks the frequent itemsets in which every item lowers the support, since each proper
// subset of a solution is one. A node of k items keeps k + 1 covers: its own, then one
// without each item.

class InfrequentSearch final : public Walk {
 public:
  using Walk::Walk;

 private:
  void search_cube(const std::vector<int8_t>& values) override {
    Word* covers = words_.take(length_);
    set_first_bits(covers, problem_.transactions);
    std::vector<Column> candidates;
    size_t held = 0;
    for (const auto* group : {&problem_.infrequent, &problem_.columns})
      for (const Column& c : *group) {
        if (!values[c.item]) candidates.push_back(c);
        if (values[c.item] > 0 && c.bits) covers = narrow(covers, held++, c.bits);
      }
    if (held == chosen_.size) visit(covers, candidates.data(), candidates.data() + candidates.size());
  }

  Word* narrow(const Word* covers, size_t items, const Word* column) {
    Word* narrowed = words_.take((items + 2) * length_);
    for (size_t k = 0; k <= items; k++) intersect<0>(narrowed + k * length_, covers + k * length_, column, length_);
    std::copy(covers, covers + length_, narrowed + (items + 1) * length_);
    return narrowed;
  }

  // The support with the column added, or -1 if no solution holds both.
  int useful_support(const Word* covers, int support, const std::vector<int>& few_words, const Column& c) {
    if (!chosen_.size) return c.support < threshold_ || c.support < support ? c.support : -1;
    if (!c.bits) return -1;
    int count = few_words.empty() ? count_long(covers, c.bits, length_) : 0;
    for (int w : few_words) count += __builtin_popcountll(covers[w] & c.bits[w]);
    if (count == support) return -1;
    for (size_t k = chosen_.size; k; k--) {
      // Without a lone item, the column has the support that it inherited.
      const int without = chosen_.size == 1 ? c.support : count_long(covers + k * length_, c.bits, length_);
      work_ += 4 + length_ / 4;
      if (without < std::max(threshold_, count + 1)) return -1;
    }
    return count;
  }

  void visit(const Word* covers, const Column* inherited, const Column* inherited_end) {
    Scope scope(*this);
    const bool constrained = problem_.constrained;
    const int support = count_long(covers, covers, length_);
    work_ += 40 + (inherited_end - inherited) * (4 + length_ / 4);
    std::vector<int> few_words;  // those of the cover that are not zero, if most are
    if (support < length_ / 4)
      for (int w = 0; w < length_; w++)
        if (covers[w]) few_words.push_back(w);
    Column *const first = columns_.take(inherited_end - inherited), *end = first;
    for (const Column* c = inherited; c != inherited_end; c++) {
      const int count = useful_support(covers, support, few_words, *c);
      if (count >= 0) *end++ = {c->item, count, {c->bits}};
      else if (constrained) linear_.assign(-(c->item + 1));
    }
    if (!linear_.propagate()) return;
    std::sort(first, end, rarer);
    note_arrival();
    const size_t decisions = path_.size;

    for (const Column* c = first; c != end; c++) {
      // Infrequent candidates come first and are leaves; a cube always holds a frequent itemset.
      if (c != first && c->support >= threshold_ && spent()) return defer_branches(c, end, decisions);
      const auto mark = linear_.mark();
      path_.push(c->item + 1);
      if (!constrained || linear_.assume(c->item + 1)) take(covers, c, end);
      linear_.undo(mark);
      path_.top() = -(c->item + 1);
      if (constrained && !linear_.assume(-(c->item + 1))) return;
    }
  }

  void take(const Word* covers, const Column* c, const Column* end) {
    Scope scope(*this);
    chosen_.push(c->item);
    if (c->support >= threshold_) return visit(narrow(covers, chosen_.size - 1, c->bits), c + 1, end);
    if (!problem_.constrained) return report(c->support);
    for (const Column* later = c + 1; later != end; later++) linear_.assign(-(later->item + 1));
    if (linear_.propagate()) complete(c->support);
  }

  const int length_ = words_for(problem_.transactions);
};
