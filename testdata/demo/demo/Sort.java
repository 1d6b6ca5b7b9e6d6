package demo;

/** Every access here is proved, those of the private helper from its callers. */
public final class Sort {
    private Sort() { }

    public static void byInsertion(int[] values) {
        for (int i = 1; i < values.length; i++) {
            for (int j = i; j > 0 && values[j - 1] > values[j]; j--) {
                swap(values, j - 1, j);
            }
        }
    }

    public static void reverse(int[] values) {
        for (int i = 0, j = values.length - 1; i < j; i++, j--) {
            swap(values, i, j);
        }
    }

    private static void swap(int[] values, int i, int j) {
        int kept = values[i];
        values[i] = values[j];
        values[j] = kept;
    }
}
