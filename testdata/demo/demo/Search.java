package demo;

/** Two binary searches that differ only in how they find the middle. */
public final class Search {
    private Search() { }

    public static int find(int[] sorted, int key) {
        int low = 0;
        int high = sorted.length - 1;
        while (low <= high) {
            int middle = (high - low) / 2 + low;
            if (sorted[middle] == key) return middle;
            if (sorted[middle] < key) low = middle + 1;
            else high = middle - 1;
        }
        return -1;
    }

    /** Throws on an array of more than a billion elements. */
    public static int findCarelessly(int[] sorted, int key) {
        int low = 0;
        int high = sorted.length - 1;
        while (low <= high) {
            int middle = (low + high) / 2;
            int found = sorted[middle];
            if (found == key) return middle;
            if (found < key) low = middle + 1;
            else high = middle - 1;
        }
        return -1;
    }
}
