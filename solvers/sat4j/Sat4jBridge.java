import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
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
 * Keeps Sat4j, and what it has learned, alive between searches. Commands come on standard input,
 * one a line, with literals as in DIMACS:
 *
 * <pre>
 * new ITEMS VAR_DECAY CLAUSE_DECAY   a fresh formula; x1..xITEMS are decided first; 0 for defaults
 * prefer LITERAL...                  decide these variables this way
 * variables N                        there are now N variables, all in one part
 * parts PART...                      or else: the part of each variable; each part gets a solver
 * +2 x1 -1 ~x2 &gt;= 1 ;                a constraint within one part, as in OPB
 * solve ASSUMPTION...                answers with an s line, a v line if satisfiable, and "done"
 * list VARIABLE...                   part by part, for each way to set these, a v line with the
 *                                    true ones and a c line; then an s line and "done"
 * </pre>
 */
public final class Sat4jBridge {
    private static final long NANOSECONDS_BETWEEN_WRITES = 50_000_000;

    private final int items;
    private final double varDecay;
    private final double clauseDecay;
    private final Map<Integer, Boolean> preferred = new HashMap<>();
    private final List<Part> parts = new ArrayList<>();
    private final VecInt partOf = new VecInt(1, 0); // by variable
    private final VecInt numberInPart = new VecInt(1, 0);

    private Sat4jBridge(StringTokenizer words) {
        items = Integer.parseInt(words.nextToken());
        varDecay = Double.parseDouble(words.nextToken());
        clauseDecay = Double.parseDouble(words.nextToken());
    }

    /** Some variables with a solver of their own, which numbers them from 1. */
    private final class Part {
        final PBSolver solver = SolverFactory.newDefault();
        final VecInt variables = new VecInt(1, 0); // their numbers in the whole formula
        final VecInt shown = new VecInt();
        boolean contradicted;

        Part() {
            solver.setOrder(new Order(variables));
            solver.setTimeoutOnConflicts(Integer.MAX_VALUE); // the default starts a thread a call
            if (varDecay > 0) solver.getSearchParams().setVarDecay(varDecay);
            if (clauseDecay > 0) solver.getSearchParams().setClaDecay(clauseDecay);
        }

        boolean isSatisfiable(VecInt assumptions) throws TimeoutException {
            return !contradicted && solver.isSatisfiable(assumptions);
        }

        /** Without weights it is a clause. */
        void add(VecInt literals, Vec<BigInteger> weights, long degree) {
            try {
                if (contradicted) return;
                if (weights == null) solver.addClause(literals);
                else solver.addPseudoBoolean(literals, weights, true, BigInteger.valueOf(degree));
            } catch (ContradictionException e) {
                contradicted = true;
            }
        }
    }

    private final class Order extends VarOrderHeap {
        private static final long serialVersionUID = 1L;
        private final VecInt variables;

        Order(VecInt variables) {
            super(new RSATPhaseSelectionStrategy());
            this.variables = variables;
        }

        @Override
        public int select() {
            int best = 0;
            for (int item = 1; item < variables.size() && variables.get(item) <= items; item++) {
                boolean open = lits.belongsToPool(item) && lits.isUnassigned(LiteralsUtils.posLit(item));
                if (open && (best == 0 || activity[item] > activity[best])) best = item;
            }
            int literal = best == 0 ? super.select() : phaseStrategy.select(best);
            if (literal < 0 || preferred.isEmpty()) return literal;
            int variable = LiteralsUtils.var(literal);
            Boolean value = preferred.get(variables.get(variable));
            return value == null ? literal : LiteralsUtils.toInternal(value ? variable : -variable);
        }
    }

    private static VecInt numbers(StringTokenizer words) {
        VecInt numbers = new VecInt();
        while (words.hasMoreTokens()) numbers.push(Integer.parseInt(words.nextToken()));
        return numbers;
    }

    private static long number(String line, int start, int end) {
        long value = 0;
        for (int place = start; place < end; place++) {
            char digit = line.charAt(place);
            if (digit >= '0' && digit <= '9') value = 10 * value + (digit - '0');
        }
        return line.charAt(start) == '-' ? -value : value;
    }

    /** Adds a variable to each of these parts. */
    private void declare(VecInt owners) {
        for (int place = 0; place < owners.size(); place++) {
            while (parts.size() <= owners.get(place)) parts.add(new Part());
            VecInt variables = parts.get(owners.get(place)).variables;
            numberInPart.push(variables.size());
            variables.push(partOf.size());
            partOf.push(owners.get(place));
        }
        for (Part part : parts) part.solver.newVar(part.variables.size() - 1);
    }

    /** Reads a constraint as fim2opb writes it, with one space after each word. */
    private void add(String line) {
        VecInt literals = new VecInt();
        Vec<BigInteger> weights = new Vec<>();
        boolean hasUnitWeights = true;
        int start = 0, variable = 0;
        while (line.charAt(start) != '>') {
            int x = line.indexOf('x', start), end = line.indexOf(' ', x);
            long weight = number(line, start, x);
            hasUnitWeights &= weight == 1;
            weights.push(BigInteger.valueOf(weight));
            variable = (int) number(line, x, end);
            literals.push(numberInPart.get(variable) * (line.charAt(x - 1) == '~' ? -1 : 1));
            start = end + 1;
        }
        long degree = number(line, start + 3, line.length());
        boolean isClause = hasUnitWeights && degree == 1;
        parts.get(partOf.get(variable)).add(literals, isClause ? null : weights, degree);
    }

    private String solve(VecInt assumptions) throws TimeoutException {
        if (!parts.get(0).isSatisfiable(assumptions)) return "s UNSATISFIABLE";
        StringBuilder answer = new StringBuilder("s SATISFIABLE\nv");
        for (int literal : parts.get(0).solver.model()) answer.append(' ').append(literal);
        return answer.toString();
    }

    /** Prints the models as they come, and returns the rest of the answer. */
    private String list(VecInt shown) throws TimeoutException {
        for (int place = 0; place < shown.size(); place++) {
            parts.get(partOf.get(shown.get(place))).shown.push(numberInPart.get(shown.get(place)));
        }
        StringBuilder output = new StringBuilder();
        String status = "s UNSATISFIABLE";
        long due = System.nanoTime() + NANOSECONDS_BETWEEN_WRITES;
        for (Part part : parts) {
            while (part.isSatisfiable(new VecInt())) {
                status = "s SATISFIABLE";
                VecInt blocking = new VecInt(part.shown.size());
                output.append("v ");
                for (int place = 0; place < part.shown.size(); place++) {
                    int variable = part.shown.get(place);
                    boolean isTrue = part.solver.model(variable);
                    if (isTrue) output.append(part.variables.get(variable)).append(' ');
                    blocking.push(isTrue ? -variable : variable);
                }
                output.append("\nc\n");
                part.add(blocking, null, 1);
                if (System.nanoTime() > due) {
                    System.out.print(output);
                    output.setLength(0);
                    due = System.nanoTime() + NANOSECONDS_BETWEEN_WRITES;
                }
            }
        }
        return output.append(status).toString();
    }

    private void obey(String command, VecInt numbers) throws TimeoutException {
        switch (command) {
            case "prefer":
                for (int place = 0; place < numbers.size(); place++) {
                    preferred.put(Math.abs(numbers.get(place)), numbers.get(place) > 0);
                }
                break;
            case "variables":
                declare(new VecInt(numbers.get(0) + 1 - partOf.size(), 0));
                break;
            case "parts":
                declare(numbers);
                break;
            case "solve":
                System.out.println(solve(numbers) + "\ndone");
                break;
            case "list":
                System.out.println(list(numbers) + "\ndone");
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
            if (!Character.isLetter(line.charAt(0))) {
                bridge.add(line);
                continue;
            }
            StringTokenizer words = new StringTokenizer(line);
            String command = words.nextToken();
            if (command.equals("new")) bridge = new Sat4jBridge(words);
            else bridge.obey(command, numbers(words));
        }
    }
}
