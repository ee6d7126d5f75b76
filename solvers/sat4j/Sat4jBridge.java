import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.math.BigInteger;
import java.util.HashMap;
import java.util.Map;
import java.util.StringTokenizer;
import org.sat4j.core.LiteralsUtils;
import org.sat4j.core.Vec;
import org.sat4j.core.VecInt;
import org.sat4j.minisat.orders.RSATPhaseSelectionStrategy;
import org.sat4j.minisat.orders.VarOrderHeap;
import org.sat4j.pb.SolverFactory;
import org.sat4j.pb.core.PBSolver;
import org.sat4j.specs.ContradictionException;
import org.sat4j.specs.TimeoutException;

/**
 * Keeps one Sat4j solver, and what it has learned, alive between searches. Commands come on
 * standard input, one a line, with literals as in DIMACS:
 *
 * <pre>
 * new ITEMS VAR_DECAY CLAUSE_DECAY   a fresh solver that decides x1..xITEMS first; 0 for defaults
 * variables N                        there are now N variables
 * prefer LITERAL...                  decide these variables this way
 * clause LITERAL...
 * atleast DEGREE (WEIGHT LITERAL)...
 * solve ASSUMPTION...                answers with an s line, a v line if satisfiable, and "done"
 * </pre>
 */
public final class Sat4jBridge {
    private final PBSolver solver = SolverFactory.newDefault();
    private final Map<Integer, Integer> preferred = new HashMap<>();
    private boolean contradicted;

    private Sat4jBridge(int items, double varDecay, double clauseDecay) {
        solver.setOrder(new Order(items));
        solver.setTimeoutOnConflicts(Integer.MAX_VALUE); // the default starts a timer thread a call
        if (varDecay > 0) solver.getSearchParams().setVarDecay(varDecay);
        if (clauseDecay > 0) solver.getSearchParams().setClaDecay(clauseDecay);
    }

    private final class Order extends VarOrderHeap {
        private static final long serialVersionUID = 1L;
        private final int items;

        Order(int items) {
            super(new RSATPhaseSelectionStrategy());
            this.items = items;
        }

        @Override
        public int select() {
            int best = 0;
            for (int item = 1; item <= items; item++) {
                boolean open = lits.belongsToPool(item) && lits.isUnassigned(LiteralsUtils.posLit(item));
                if (open && (best == 0 || activity[item] > activity[best])) best = item;
            }
            int literal = best == 0 ? super.select() : phaseStrategy.select(best);
            return literal < 0 ? literal : preferred.getOrDefault(LiteralsUtils.var(literal), literal);
        }
    }

    private static VecInt literals(StringTokenizer words) {
        VecInt literals = new VecInt();
        while (words.hasMoreTokens()) literals.push(Integer.parseInt(words.nextToken()));
        return literals;
    }

    private void add(boolean clause, StringTokenizer words) throws ContradictionException {
        if (clause) {
            solver.addClause(literals(words));
            return;
        }
        BigInteger degree = new BigInteger(words.nextToken());
        Vec<BigInteger> weights = new Vec<>();
        VecInt literals = new VecInt();
        while (words.hasMoreTokens()) {
            weights.push(new BigInteger(words.nextToken()));
            literals.push(Integer.parseInt(words.nextToken()));
        }
        solver.addPseudoBoolean(literals, weights, true, degree);
    }

    private String solve(VecInt assumptions) throws TimeoutException {
        if (contradicted || !solver.isSatisfiable(assumptions)) return "s UNSATISFIABLE";
        StringBuilder answer = new StringBuilder("s SATISFIABLE\nv");
        for (int literal : solver.model()) answer.append(' ').append(literal);
        return answer.toString();
    }

    private void obey(String command, StringTokenizer words) throws TimeoutException {
        switch (command) {
            case "variables":
                solver.newVar(Integer.parseInt(words.nextToken()));
                break;
            case "prefer":
                while (words.hasMoreTokens()) {
                    int literal = Integer.parseInt(words.nextToken());
                    preferred.put(Math.abs(literal), LiteralsUtils.toInternal(literal));
                }
                break;
            case "clause":
            case "atleast":
                try {
                    if (!contradicted) add(command.equals("clause"), words);
                } catch (ContradictionException e) {
                    contradicted = true;
                }
                break;
            case "solve":
                System.out.println(solve(literals(words)) + "\ndone");
                break;
            default:
                throw new IllegalArgumentException("unknown command " + command);
        }
    }

    public static void main(String[] arguments) throws IOException, TimeoutException {
        SolverFactory.newDefault(); // fails here, before the greeting, if the jars do not fit
        System.out.println("done");
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
        Sat4jBridge bridge = null;
        for (String line; (line = input.readLine()) != null; ) {
            StringTokenizer words = new StringTokenizer(line);
            String command = words.nextToken();
            if (command.equals("new")) {
                bridge = new Sat4jBridge(Integer.parseInt(words.nextToken()),
                        Double.parseDouble(words.nextToken()), Double.parseDouble(words.nextToken()));
            } else {
                bridge.obey(command, words);
            }
        }
    }
}
