/** Binary search that stops when one candidate is left, without looking at it, like the search in the paper. */
public final class BinarySearch {
    private BinarySearch() {}

    /** A position of {@code wanted} in {@code sorted}, or -1 if the search did not meet it. */
    public static int find(int wanted, int[] sorted) {
        int first = 0;
        int last = sorted.length - 1;
        while (first < last) {
            int middle = first + (last - first) / 2;
            if (sorted[middle] == wanted) {
                return middle;
            }
            if (sorted[middle] < wanted) {
                first = middle + 1;
            } else {
                last = middle - 1;
            }
        }
        return -1;
    }
}
