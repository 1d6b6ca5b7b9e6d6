package oracle;

import java.lang.reflect.Array;
import java.util.List;

/** What instrumented code calls. Programs run on one thread, one at a time. */
public final class Probe {
    /** Ends a run. No handler of the program sees it, and the driver then drops all state that the run touched. */
    public static final class Stop extends Error {
        private static final long serialVersionUID = 1;

        private Stop() {
            super("out of fuel", null, false, false);
        }
    }

    static final int LARGEST_ARRAY = 70_000;
    private static final int CALL_COST = 8;
    private static final int ELEMENTS_PER_FUEL = 64;
    private static final int FAILURES_KEPT = 400;
    private static final Stop STOP = new Stop();

    private static List<Site> sites;
    private static World world;
    private static Runnable otherThread;
    private static long fuel;
    private static int locksHeld;
    private static int discoveries;

    private Probe() {}

    static void watch(List<Site> programSites, World current, Runnable racer) {
        sites = programSites;
        world = current;
        otherThread = racer;
    }

    static void refuel(int amount) {
        fuel = amount;
        locksHeld = 0;
    }

    /** Grows whenever an access does something for the first time. */
    static int discoveries() {
        return discoveries;
    }

    static void burn(long amount) {
        fuel -= amount;
        if (fuel < 0) {
            throw STOP;
        }
    }

    public static void loop() {
        burn(1);
    }

    public static void enter() {
        burn(CALL_COST);
    }

    public static void allocate(int length) {
        burn(length > LARGEST_ARRAY ? Integer.MAX_VALUE : Math.max(0, length) / ELEMENTS_PER_FUEL);
    }

    /** Charged for each dimension, which keeps their product small. */
    public static void allocateDimension(int length) {
        burn(length < 0 ? 0 : (long) length * length / 4);
    }

    public static long length(Object value) {
        return value instanceof String text ? text.length()
                : value != null && value.getClass().isArray() ? Array.getLength(value)
                : -1;
    }

    /** A monitor or a class initialiser would block a real second thread, so the simulated one waits for them. */
    public static void lock() {
        locksHeld++;
    }

    public static void unlock() {
        locksHeld--;
    }

    /** Comes before each use of the heap: here the simulated second thread may run. */
    public static void interleave() {
        if (world.racing && locksHeld == 0) {
            otherThread.run();
        }
    }

    public static void access(Object array, int index, int number, long[] arguments) {
        burn(0);
        int outcome = array == null ? Site.NULL_ARRAY
                : index < 0 ? Site.BELOW
                : index >= Array.getLength(array) ? Site.ABOVE
                : Site.IN_BOUNDS;
        Site site = sites.get(number);
        if (site.observe(world, outcome)) {
            discoveries++;
        }
        if ((outcome == Site.BELOW || outcome == Site.ABOVE) && site.failures.size() < FAILURES_KEPT) {
            site.failures.add(new Site.Failure(world, arguments));
        }
    }
}
