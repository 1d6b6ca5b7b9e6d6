/** Recursive quick sort. Its proof needs preconditions, and the postcondition of {@code partition}. */
public final class QuickSort {
    private QuickSort() {}

    public static void sort(int[] values) {
        sort(values, 0, values.length - 1);
    }

    private static void sort(int[] values, int first, int last) {
        if (first < last) {
            int split = partition(values, first, last);
            sort(values, first, split - 1);
            sort(values, split + 1, last);
        }
    }

    /** Puts the middle value in its final place, with no larger one before it and no smaller one after it. */
    private static int partition(int[] values, int first, int last) {
        swap(values, first, first + (last - first) / 2);
        int pivot = values[first];
        int left = first + 1;
        int right = last;
        while (left <= right) {
            if (values[left] < pivot) {
                left++;
            } else if (values[right] > pivot) {
                right--;
            } else {
                swap(values, left++, right--);
            }
        }
        swap(values, first, right);
        return right;
    }

    private static void swap(int[] values, int one, int other) {
        int saved = values[one];
        values[one] = values[other];
        values[other] = saved;
    }
}
