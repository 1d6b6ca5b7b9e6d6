package oracle;

import java.math.BigInteger;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** Evaluates a {@code safe_if} expression on the arguments of one call, in unbounded integers. True is 1. */
final class Condition {
    private static final Pattern TOKEN = Pattern.compile("[\\w$.]+|[<>=!]=|&&|\\|\\||\\S");
    private static final List<List<String>> PRECEDENCE = List.of(
            List.of("||"), List.of("&&"), List.of("==", "!=", "<", "<=", ">", ">="), List.of("+", "-"), List.of("*"));
    private static final Map<String, Long> CONSTANTS = Map.of(
            "Integer.MAX_VALUE", (long) Integer.MAX_VALUE, "Integer.MIN_VALUE", (long) Integer.MIN_VALUE,
            "Long.MAX_VALUE", Long.MAX_VALUE, "Long.MIN_VALUE", Long.MIN_VALUE, "true", 1L, "false", 0L);

    private final List<String> tokens;
    private final List<String> parameters;
    private long[] arguments;
    private int next;
    private boolean readsNull;

    /** Throws {@link IllegalArgumentException} if the text is not a condition on these parameters. */
    Condition(String text, List<String> parameters) {
        this.tokens = TOKEN.matcher(text.replace(".length()", ".length")).results().map(MatchResult::group).toList();
        this.parameters = parameters;
        holds(new long[parameters.size()]);
    }

    /** A condition on the length of null does not hold. */
    boolean holds(long[] values) {
        arguments = values;
        next = 0;
        readsNull = false;
        BigInteger value = binary(0);
        if (next < tokens.size()) {
            throw new IllegalArgumentException("unexpected " + tokens.get(next));
        }
        return value.signum() != 0 && !readsNull;
    }

    private BigInteger binary(int level) {
        if (level == PRECEDENCE.size()) {
            return operand();
        }
        BigInteger value = binary(level + 1);
        while (next < tokens.size() && PRECEDENCE.get(level).contains(tokens.get(next))) {
            value = apply(value, take(), binary(level + 1));
        }
        return value;
    }

    private static BigInteger apply(BigInteger left, String operator, BigInteger right) {
        int order = left.compareTo(right);
        return switch (operator) {
            case "+" -> left.add(right);
            case "-" -> left.subtract(right);
            case "*" -> left.multiply(right);
            case "||" -> truth(left.signum() != 0 || right.signum() != 0);
            case "&&" -> truth(left.signum() != 0 && right.signum() != 0);
            case "!=" -> truth(order != 0);
            default -> truth(operator.contains(order < 0 ? "<" : order > 0 ? ">" : "="));
        };
    }

    private BigInteger operand() {
        String token = take();
        if (token.equals("-")) {
            return operand().negate();
        } else if (token.equals("!")) {
            return truth(operand().signum() == 0);
        } else if (token.equals("(")) {
            BigInteger value = binary(0);
            if (!take().equals(")")) {
                throw new IllegalArgumentException("a parenthesis is not closed");
            }
            return value;
        } else if (Character.isDigit(token.charAt(0))) {
            return new BigInteger(token.replace("L", ""));
        } else if (CONSTANTS.containsKey(token)) {
            return BigInteger.valueOf(CONSTANTS.get(token));
        }
        int index = parameters.indexOf(token.replace(".length", ""));
        if (index < 0) {
            throw new IllegalArgumentException(token + " is none of " + parameters);
        }
        readsNull |= token.endsWith(".length") && arguments[index] < 0;
        return BigInteger.valueOf(arguments[index]);
    }

    private String take() {
        if (next == tokens.size()) {
            throw new IllegalArgumentException("it ends early");
        }
        return tokens.get(next++);
    }

    private static BigInteger truth(boolean value) {
        return value ? BigInteger.ONE : BigInteger.ZERO;
    }
}
