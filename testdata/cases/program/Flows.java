import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.reflect.Method;
import java.util.Objects;
import java.util.function.IntUnaryOperator;

/** Receivers that class flow follows through checks and fields, and signs that keep a member open. */
public final class Flows {
    public interface Slot {
        int at();
    }

    static final class First implements Slot {
        @Override public int at() { return 0; }
    }

    private static final int[] TWO = new int[2];
    private final Slot required = Objects.requireNonNull(new First());
    private final Slot checked = check(new First());
    private final IntUnaryOperator parity = check(x -> x & 1);
    private final Slot given;
    private final Slot either;

    public Flows(Slot slot) {
        given = check(slot);
        either = orElse(slot, new First());
    }

    public static <T> T check(T value) {
        if (value == null) throw new NullPointerException();
        return value;
    }

    public static <T> T orElse(T value, T other) {
        if (value == null) return other;
        return value;
    }

    public int known(int x) {
        return TWO[required.at()] + TWO[checked.at()] + TWO[parity.applyAsInt(x)]; // SAFE
    }

    public int given() {
        return TWO[given.at()]; // FAILS
    }

    public int either() {
        return TWO[either.at()]; // FAILS
    }

    public static class Unextended {
        private Unextended() { }

        public static Unextended make() { return new Unextended(); }

        public int at() { return 1; }
    }

    public static class Extended {
        Extended() { }

        public int at() { return 1; }
    }

    public static int at(Unextended it) {
        return TWO[it.at()]; // SAFE
    }

    public static int at(Extended it) {
        return TWO[it.at()]; // FAILS
    }

    @Retention(RetentionPolicy.RUNTIME)
    @interface Nullable { }

    @Retention(RetentionPolicy.RUNTIME)
    @interface Listener { }

    @SafeVarargs
    private static <T> int passive(int i, @Nullable T... unused) {
        return TWO[i]; // SAFE
    }

    @SafeVarargs
    @Listener
    private static <T> int active(int i, T... unused) {
        return TWO[i]; // FAILS
    }

    public static int both() {
        return passive(1) + active(1);
    }

    public static void main(String[] args) throws Exception {
        FlowsOutsider.run();
    }
}

final class FlowsOutsider extends Flows.Extended {
    @Override public int at() {
        return 2;
    }

    static void run() throws Exception {
        Flows flows = new Flows(() -> 2);
        flows.known(7);
        attempt(flows::given);
        attempt(flows::either);
        attempt(() -> Flows.at(new FlowsOutsider()));
        for (Method method : Flows.class.getDeclaredMethods()) {
            if (method.isAnnotationPresent(Flows.Listener.class)) {
                method.setAccessible(true);
                attempt(() -> method.invoke(null, 2, null));
            }
        }
    }

    private static void attempt(java.util.concurrent.Callable<?> call) throws Exception {
        try {
            call.call();
        } catch (ArrayIndexOutOfBoundsException expected) {
            return;
        } catch (java.lang.reflect.InvocationTargetException wrapped) {
            if (wrapped.getCause() instanceof ArrayIndexOutOfBoundsException) return;
        }
        throw new AssertionError("no access failed");
    }
}
