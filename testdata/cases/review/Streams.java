import java.io.*;
import java.nio.channels.ClosedChannelException;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinWorkerThread;

/** What the JDK does to objects and classes that extend its own. */
public final class Streams {
    interface Place extends Serializable { int at(); }

    static final class Near implements Place {
        public int at() { return 0; }

        private Object readResolve() { return new Far(); }
    }

    static final class Far implements Place {
        public int at() { return 5; }
    }

    /** Unlike the channels of its package, the exception is serialisable. */
    static final class Resolved extends ClosedChannelException {
        private final Place place = new Near();

        int use() {
            return (new int[1])[place.at()]; // FAILS
        }
    }

    static final class Partial extends ClosedChannelException {
        private final transient int room;
        private final int size;

        Partial() { room = 1; size = 1; }

        int use() {
            return (new int[room + 1])[size]; // FAILS
        }
    }

    /** The hook reads one field before both are filled, and the other after. */
    static final class Mixed implements Serializable {
        private final int limit;
        private int size;

        Mixed() { limit = 5; size = 5; }

        void grow() { if (size >= 5 && size < 9) size++; }

        private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
            int[] slots = new int[size + 1];
            in.defaultReadObject();
            slots[limit] = 1; // FAILS
        }
    }

    /** The superclass's initialiser constructs the factory that a property names. */
    static final class Pool extends ForkJoinPool {
        private static final int COUNT = Math.abs(1);

        static int last() {
            return (new int[1])[COUNT - 1]; // FAILS
        }
    }

    static final class Filter extends FilterInputStream {
        private static final int COUNT = Math.abs(1);

        Filter() { super(null); }

        static int last() {
            return (new int[1])[COUNT - 1]; // SAFE
        }
    }

    public static final class Factory implements ForkJoinPool.ForkJoinWorkerThreadFactory {
        public Factory() { attempt(Pool::last); }

        public ForkJoinWorkerThread newThread(ForkJoinPool pool) { return null; }
    }

    private static Object copy(Object original) {
        try {
            ByteArrayOutputStream bytes = new ByteArrayOutputStream();
            new ObjectOutputStream(bytes).writeObject(original);
            return new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
        } catch (IOException | ClassNotFoundException unexpected) {
            throw new IllegalStateException(unexpected);
        }
    }

    public static void main(String[] args) {
        System.setProperty("java.util.concurrent.ForkJoinPool.common.threadFactory", "Streams$Factory");
        Pool.last();
        attempt(() -> ((Resolved) copy(new Resolved())).use());
        attempt(() -> ((Partial) copy(new Partial())).use());
        attempt(() -> copy(new Mixed()));
    }

    private static void attempt(Runnable call) {
        try { call.run(); } catch (ArrayIndexOutOfBoundsException expected) { }
    }
}
