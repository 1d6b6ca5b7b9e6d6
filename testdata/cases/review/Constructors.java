/** What constructors do to an array after they have put it into a field. */
public final class Constructors {
    public static final class LateElement {
        private final int[] data;

        public LateElement(int[] data) { this.data = data; }

        public LateElement() {
            int[] made = new int[1];
            data = made;
            made[0] = 99;
        }

        public LateElement(int value) {
            int[] made = new int[1];
            data = made;
            java.util.Arrays.fill(made, value);
        }

        public int[] data() { return data; }
    }

    public static int afterLateStore() {
        int at = new LateElement().data()[0];
        return (new int[1])[at]; // FAILS
    }

    public static int afterLateFill() {
        int at = new LateElement(5).data()[0];
        return (new int[1])[at]; // FAILS
    }

    public static final class LateRow {
        private final double[][] rows;

        public LateRow(double[][] rows) { this.rows = rows; }

        public LateRow() { rows = new double[2][2]; }

        public LateRow(int length) {
            double[][] made = rows = new double[2][2];
            made[1] = new double[length];
        }

        public double[][] rows() { return rows; }
    }

    public static double withoutLateRow() {
        double[] row = new LateRow().rows()[1];
        return row[1]; // SAFE
    }

    public static double afterLateRow() {
        double[] row = new LateRow(0).rows()[1];
        return row[1]; // FAILS
    }

    /** Each reaches its own field through a subclass that the input lacks. */
    static class Written {
        int[] data = new int[1];

        Written() {
            ((WrittenOutsider) this).data[0] = 99;
            int at = data[0];
            (new int[1])[at] = 1; // FAILS
        }
    }

    static final class WrittenOutsider extends Written {}

    static class Replaced {
        int[] table = new int[1];

        Replaced() {
            replace(this);
            int at = table[0];
            (new int[1])[at] = 1; // FAILS
        }

        static void replace(Replaced lent) { ((ReplacedOutsider) lent).table = new int[] {5}; }
    }

    static final class ReplacedOutsider extends Replaced {}

    public static void main(String[] args) {
        attempt(Constructors::afterLateStore);
        attempt(Constructors::afterLateFill);
        attempt(Constructors::afterLateRow);
        attempt(WrittenOutsider::new);
        attempt(ReplacedOutsider::new);
    }

    private static void attempt(Runnable call) {
        try { call.run(); } catch (ArrayIndexOutOfBoundsException expected) { }
    }
}
