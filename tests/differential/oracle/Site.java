package oracle;

import java.util.ArrayList;
import java.util.List;

/** One access instruction, and what it was seen to do. */
final class Site {
    static final int IN_BOUNDS = 1;
    static final int BELOW = 2;
    static final int ABOVE = 4;
    static final int NULL_ARRAY = 8;

    /** The arguments with which the method was entered; an array or string stands as its length, and null as -1. */
    record Failure(World world, long[] arguments) {}

    final String className;
    final String key;
    final List<String> parameters;
    final List<Failure> failures = new ArrayList<>();
    private final int[] outcomes = new int[World.values().length];

    Site(String className, String method, int bci, List<String> parameters) {
        this.className = className;
        this.key = key(className, method, bci);
        this.parameters = parameters;
    }

    static String key(String className, String nameAndDescriptor, int bci) {
        return className + "." + nameAndDescriptor + "@" + bci;
    }

    /** Returns whether the outcome is new. */
    boolean observe(World world, int outcome) {
        boolean isNew = (outcomes[world.ordinal()] & outcome) == 0;
        outcomes[world.ordinal()] |= outcome;
        return isNew;
    }

    int outcomesIn(List<World> worlds) {
        return worlds.stream().mapToInt(world -> outcomes[world.ordinal()]).reduce(0, (a, b) -> a | b);
    }
}
