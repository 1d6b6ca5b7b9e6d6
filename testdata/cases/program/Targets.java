import java.util.function.IntSupplier;
import java.util.function.IntUnaryOperator;

/** Which methods a call may run, and who may start a private method. */
public class Targets {
    public interface Slot {
        int index();
    }

    private static final class Near implements Slot {
        @Override public int index() { return 1; }
    }

    private final Slot kept = new Near();
    private Slot replaceable = new Near();

    public void replace(Slot slot) {
        replaceable = slot;
    }

    public int throughClosedField() {
        int[] a = new int[2];
        return a[kept.index()]; // SAFE
    }

    public int throughReplacedField() {
        int[] a = new int[2];
        return a[replaceable.index()]; // FAILS
    }

    private static int throughParameter(Slot slot) {
        int[] a = new int[2];
        return a[slot.index()]; // SAFE
    }

    public static int passesNear() {
        return throughParameter(new Near()) + alsoALambda(new Near());
    }

    private static int alsoALambda(Slot slot) {
        int[] a = new int[2];
        return a[slot.index()]; // FAILS
    }

    public static int passesLambda() {
        return alsoALambda(() -> 2);
    }

    public static int throughLambda() {
        IntSupplier one = () -> 1;
        int[] a = new int[2];
        return a[one.getAsInt()]; // SAFE
    }

    public static IntUnaryOperator uncapturedParameter() {
        int[] a = new int[2];
        IntUnaryOperator read = i -> a[i]; // FAILS
        read.applyAsInt(0);
        return read;
    }

    public final int finalSlot() {
        return 0;
    }

    int packageSlot() {
        return 0;
    }

    public int throughFinalMethod() {
        int[] a = new int[1];
        return a[finalSlot()]; // SAFE
    }

    public int throughPackageMethod() {
        int[] a = new int[1];
        return a[packageSlot()]; // FAILS
    }

    private static int calledByName(int[] a) {
        return a[0]; // FAILS
    }

    public static Object reflect() throws ReflectiveOperationException {
        calledByName(new int[1]);
        return Targets.class.getDeclaredMethod("calledByName", int[].class).invoke(null, new int[0]);
    }

    private int cursor;

    /** The field changes between the creation of the lambda and its call. */
    public int lambdaRunsLater() {
        int[] a = new int[1];
        cursor = 0;
        IntSupplier read = () -> a[cursor]; // FAILS
        cursor = 1;
        return read.getAsInt();
    }

    public static void main(String[] args) {
        TargetsOutsider.run();
    }
}

final class TargetsOutsider extends Targets {
    @Override int packageSlot() {
        return 1;
    }

    static void run() {
        Targets targets = new TargetsOutsider();
        targets.replace(() -> 2);
        attempt(targets::throughReplacedField);
        attempt(Targets::passesLambda);
        attempt(() -> uncapturedParameter().applyAsInt(2));
        attempt(targets::throughPackageMethod);
        attempt(Targets::reflect);
        attempt(targets::lambdaRunsLater);
    }

    private static void attempt(java.util.concurrent.Callable<?> call) {
        try {
            call.call();
        } catch (Exception thrown) {
            Throwable cause = thrown.getCause() == null ? thrown : thrown.getCause();
            if (cause instanceof ArrayIndexOutOfBoundsException) return;
        }
        throw new AssertionError("no access failed");
    }
}
