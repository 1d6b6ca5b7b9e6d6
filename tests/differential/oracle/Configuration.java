package oracle;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** One way to run the analyser. {@code --entry} and {@code --classpath} get their values from the batch. */
record Configuration(List<String> flags) {
    private static final String SINGLE = "--assume single-threaded";
    private static final String SEALED = "--assume sealed-packages";

    /** Each batch gets one of each kind: few assumptions, many assumptions, and a closed world. */
    private static final List<List<String>> KINDS = List.of(
            List.of("", "--intraprocedural", "--classpath", SEALED, ""),
            List.of(SINGLE + " " + SEALED, SINGLE, SINGLE + " " + SEALED + " --intraprocedural", SINGLE + " " + SEALED,
                    SINGLE + " --classpath"),
            List.of("--entry", "--entry " + SINGLE, "--entry " + SINGLE, "--entry --intraprocedural", "--entry"));
    private static final List<String> DOMAINS =
            List.of("auto", "polyhedra", "auto", "octagons", "auto", "intervals", "auto");

    /** The lists' lengths are coprime, so 35 batches pair every set of flags with every domain. */
    static List<Configuration> forBatch(long number) {
        List<Configuration> chosen = new ArrayList<>();
        for (List<String> kind : KINDS) {
            String domain = DOMAINS.get((int) ((number + 2 * chosen.size()) % DOMAINS.size()));
            chosen.add(parse(kind.get((int) (number % kind.size())) + " --domain " + domain));
        }
        return chosen;
    }

    static Configuration parse(String flags) {
        return new Configuration(List.of(flags.strip().split(" +")));
    }

    boolean isClosed() {
        return flags.contains("--entry");
    }

    /** The worlds whose runs keep to what this configuration grants. */
    List<World> worlds() {
        return Arrays.stream(World.values())
                .filter(world -> world == World.CLOSED || !isClosed())
                .filter(world -> !world.racing || !flags.contains("single-threaded"))
                .filter(world -> !world.samePackage || !flags.contains("sealed-packages"))
                .toList();
    }

    boolean hasInInput(Program.Role role) {
        return switch (role) {
            case SUBJECT -> true;
            case HIDDEN -> isClosed() || flags.contains("sealed-packages");
            case MAIN -> isClosed();
        };
    }

    @Override
    public String toString() {
        return String.join(" ", flags);
    }
}
