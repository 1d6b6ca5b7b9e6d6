/** Objects and classes that are used before, or without, the end of their initialisers. */
public final class Initialisation {
    static class Peeking {
        private Peeking() {
            if (this instanceof Peeked) {
                int[] one = new int[1];
                one[((Peeked) this).count - 1] = 1; // FAILS
            }
        }
    }

    static final class Peeked extends Peeking {
        private final int count;

        Peeked() {
            count = 1;
        }
    }

    static class Poking {
        private Poking() {
            if (this instanceof Poked) ((Poked) this).count = 5;
        }
    }

    static final class Poked extends Poking {
        private int count;

        Poked() {
            int[] one = new int[1];
            one[count] = 1; // FAILS
        }
    }

    static class Quiet {
        private int level;

        private Quiet() {
            level = 5;
        }
    }

    static final class Untouched extends Quiet {
        private final int count;

        Untouched() {
            count = 1;
        }

        void use() {
            int[] one = new int[1];
            one[count - 1] = 1; // SAFE
        }
    }

    static class EarlyWriter {
        static {
            WrittenEarly.count = 5;
        }
    }

    static final class WrittenEarly extends EarlyWriter {
        private static int count;

        static {
            int[] one = new int[1];
            one[count] = 1; // FAILS
        }

        static void load() {}
    }

    static class EarlyReader {
        static {
            int[] one = new int[1];
            one[ReadEarly.COUNT - 1] = 1; // FAILS
        }
    }

    static final class ReadEarly extends EarlyReader {
        private static final int COUNT = Math.abs(1);

        static void load() {}
    }

    static final class Ping {
        private static final int FIRST = Pong.SECOND;
        private static final int COUNT = Math.abs(1);

        static void load() {}
    }

    static final class Pong {
        private static final int SECOND = (new int[1])[Ping.COUNT - 1]; // FAILS
    }

    static Broken survivor;

    /** Its instance outlives the failure of its initialiser, after which a read of a static throws. */
    static final class Broken {
        private static int step = 1;
        private int[] data = new int[1];
        private int size = 1;

        static {
            survivor = new Broken();
            if (step > 0) throw new IllegalStateException();
        }

        void clear() {
            data = new int[0];
            int unused = step;
            size = 0;
        }

        int last() {
            return size > 0 ? data[size - 1] : 0; // FAILS
        }
    }

    private static int cursor;

    /** A default method can run before its interface is initialised. */
    interface Late {
        int MOVED = cursor = 5;

        private static void store() {
            int[] one = new int[1];
            one[cursor] = 1; // FAILS
        }

        default void run() {
            cursor = 0;
            store();
        }
    }

    static class Hasty {
        static {
            new Latecomer().run();
        }
    }

    static final class Latecomer extends Hasty implements Late {
        static void load() {}
    }

    static class Calling {
        Calling() {
            hook();
        }

        void hook() {}
    }

    static final class Called extends Calling {
        private final int count;

        Called() {
            count = 1;
        }

        @Override
        void hook() {
            int[] one = new int[1];
            one[count - 1] = 1; // FAILS
        }
    }

    static final class Delegating {
        private int count;

        private Delegating(int count) {
            this.count = count;
        }

        Delegating() {
            this(5);
            int[] one = new int[1];
            one[count] = 1; // FAILS
        }
    }

    static final class Leaking {
        static Leaking last;
        private final int[] data;
        private final int size;

        Leaking(int n) {
            last = this;
            data = new int[1];
            size = 1 / n * 0 + 1;
        }

        int top() {
            return data[size - 1]; // FAILS
        }
    }

    private static void attempt(Runnable action) {
        try {
            action.run();
        } catch (RuntimeException | LinkageError expected) {
            // Each action shows one failure.
        }
    }

    public static void main(String[] arguments) {
        attempt(() -> new Peeked());
        attempt(() -> new Poked());
        attempt(() -> new Untouched().use());
        attempt(() -> WrittenEarly.load());
        attempt(() -> ReadEarly.load());
        attempt(() -> Ping.load());
        attempt(() -> new Broken());
        attempt(() -> survivor.clear());
        attempt(() -> survivor.last());
        attempt(() -> Latecomer.load());
        attempt(() -> new Called());
        attempt(() -> new Delegating());
        attempt(() -> new Leaking(0));
        attempt(() -> Leaking.last.top());
    }
}
