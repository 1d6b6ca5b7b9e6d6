/** Heap sort. The accesses in {@code sink} are safe only because of what its callers pass. */
public final class HeapSort {
    private HeapSort() {}

    public static void sort(int[] values) {
        for (int parent = values.length / 2 - 1; parent >= 0; parent--) {
            sink(values, parent, values.length);
        }
        for (int size = values.length - 1; size > 0; size--) {
            int largest = values[0];
            values[0] = values[size];
            values[size] = largest;
            sink(values, 0, size);
        }
    }

    /** Moves the value at {@code hole} down the heap that fills the first {@code size} places. */
    private static void sink(int[] heap, int hole, int size) {
        int sinking = heap[hole];
        // The test `2 * hole + 1 < size` would overflow in an array of more than 2^30 values.
        while (hole < size / 2) {
            int child = 2 * hole + 1;
            if (child + 1 < size && heap[child] < heap[child + 1]) {
                child++;
            }
            if (heap[child] <= sinking) {
                break;
            }
            heap[hole] = heap[child];
            hole = child;
        }
        heap[hole] = sinking;
    }
}
