import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;

/** Who may write a field, and who may see an object or a class before it is built. */
public final class Writers {
    public static final class Confined {
        private int size;
        private int[] data;

        public Confined(int n) {
            size = n;
            data = new int[n];
            fill();
        }

        private void fill() {
            for (int i = 0; i < size; i++) data[i] = i; // SAFE
        }
    }

    public static final class Shown {
        private int size;
        private int[] data;

        public Shown(int n, java.util.function.Consumer<Shown> listener) {
            size = n;
            data = new int[n];
            listener.accept(this);
            fill();
        }

        public void grow() {
            size++;
        }

        private void fill() {
            for (int i = 0; i < size; i++) data[i] = i; // FAILS
        }
    }

    public static final class Updated {
        private static final AtomicIntegerFieldUpdater<Updated> AT =
                AtomicIntegerFieldUpdater.newUpdater(Updated.class, "at");
        private volatile int at = 1;

        public int next() {
            AT.incrementAndGet(this);
            int[] a = new int[2];
            return a[at]; // FAILS
        }
    }

    public static final class Streamed implements Serializable {
        private static final long serialVersionUID = 1;
        private transient int count = 1;

        public int last() {
            int[] a = new int[1];
            return a[count - 1]; // FAILS
        }
    }

    public static final class Traced extends RuntimeException {
        private static final long serialVersionUID = 1;
        private final int count;

        public Traced() {
            count = 1;
        }

        @Override public Throwable fillInStackTrace() {
            int[] a = new int[1];
            a[count - 1] = 0; // FAILS
            return this;
        }
    }

    public static class Early {
        static {
            try { Late.last(); } catch (ArrayIndexOutOfBoundsException expected) { }
        }
    }

    public static final class Late extends Early {
        private static final int COUNT = Math.max(1, 1);

        public static int last() {
            int[] a = new int[1];
            return a[COUNT - 1]; // FAILS
        }
    }

    public static final class Joined {
        private int[] data = new int[4];

        public void clear() {
            data = new int[0];
        }

        public String afterNumber(int n) {
            if (data.length < 4) return "";
            String text = "n = " + n;
            return text + data[3]; // SAFE if single-threaded
        }

        public String afterObject(Object o) {
            if (data.length < 4) return "";
            String text = "o = " + o;
            return text + data[3]; // FAILS
        }
    }

    public static void main(String[] args) throws Exception {
        WritersOutsider.run();
    }
}

final class WritersOutsider {
    static void run() throws Exception {
        attempt(() -> new Writers.Shown(1, Writers.Shown::grow));
        attempt(() -> new Writers.Updated().next());
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        new ObjectOutputStream(bytes).writeObject(new Writers.Streamed());
        Object copy = new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
        attempt(((Writers.Streamed) copy)::last);
        attempt(Writers.Traced::new);
        Writers.Late.last();
        Writers.Joined joined = new Writers.Joined();
        attempt(() -> joined.afterObject(new ClearingOutsider(joined)));
    }

    private static void attempt(Runnable call) {
        try { call.run(); } catch (ArrayIndexOutOfBoundsException expected) { return; }
        throw new AssertionError("no access failed");
    }
}

record ClearingOutsider(Writers.Joined joined) {
    @Override public String toString() {
        joined.clear();
        return "";
    }
}
