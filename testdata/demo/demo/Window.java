package demo;

/** Another thread may replace the samples between a check and a read. */
public final class Window {
    private int[] samples = new int[0];

    public void replace(int[] newer) {
        samples = newer;
    }

    public int first() {
        return samples.length > 0 ? samples[0] : 0;
    }

    public int firstOfSnapshot() {
        int[] snapshot = samples;
        return snapshot.length > 0 ? snapshot[0] : 0;
    }
}
