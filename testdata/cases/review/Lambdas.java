/** Making a lambda initialises each of its interfaces that has a default method, and calling one initialises its home. */
public final class Lambdas {
    private static int at;

    private static int move() { return at = 9; }

    interface Marker { int MOVED = move(); default void mark() {} }

    public static void withMarker() {
        at = 0;
        Runnable task = (Runnable & Marker) () -> {};
        (new int[1])[at] = 1; // FAILS
    }

    public static void withQuietMarker() {
        at = 0;
        Runnable task = (Runnable & Cloneable) () -> {};
        (new int[1])[at] = 1; // SAFE if single-threaded
    }

    interface Parent { int MOVED = move(); default void mark() {} }

    interface Task extends Parent {
        void run();

        static void make() {
            at = 0;
            Task task = () -> {};
            (new int[1])[at] = 1; // FAILS
        }
    }

    static final class Table {
        private static int size;

        static {
            Runnable task = (Runnable & Reader) () -> {};
            size = 1;
        }

        static int last() {
            return (new int[1])[size - 1]; // FAILS
        }
    }

    interface Reader { int LAST = Table.last(); default void mark() {} }

    interface Step { void take(); }

    /** The superclass's initialiser makes an object before the interface is initialised. */
    interface Home {
        int MOVED = move();

        default void early() {
            Step step = () -> {};
            at = 0;
            step.take();
            (new int[1])[at] = 1; // FAILS
        }
    }

    static class Base {
        static { attempt(() -> new Derived().early()); }
    }

    static final class Derived extends Base implements Home {}

    public static void main(String[] args) {
        attempt(Lambdas::withMarker);
        attempt(Task::make);
        attempt(Table::new);
        attempt(Derived::new);
    }

    private static void attempt(Runnable call) {
        try { call.run(); } catch (ArrayIndexOutOfBoundsException | InternalError | LinkageError expected) { }
    }
}
