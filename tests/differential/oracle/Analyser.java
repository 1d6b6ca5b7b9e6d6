package oracle;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.IOException;
import java.io.Reader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;

/** Runs the binary under test, and reads its JSON. */
record Analyser(Path binary, boolean certificates) {
    private static final int PATIENCE_MINUTES = 10;
    private static final String CERTIFICATE = "proof.cert";

    record Claim(String verdict, boolean lower, boolean upper, String reason, String safeIf) {
        String proved() {
            return verdict + " (lower " + lower + ", upper " + upper + ")";
        }
    }

    /** Claims by {@link Site#key}. Those of a command that failed or did not run are null. */
    record Report(Map<String, Claim> analysed, Map<String, Claim> checked, String error) {}

    private static final class CommandFailed extends Exception {
        private static final long serialVersionUID = 1;

        CommandFailed(String message) {
            super(message);
        }
    }

    Report report(Batch batch, Configuration configuration) throws IOException, InterruptedException {
        Map<String, Claim> analysed = null;
        try {
            analysed = run(batch, analyse(batch, configuration));
            List<String> check = command("check", batch, configuration);
            return new Report(analysed, certificates ? run(batch, check) : null, null);
        } catch (CommandFailed e) {
            return new Report(analysed, null, e.getMessage());
        }
    }

    /** The arguments of {@code analyse}, to be run in the batch's folder. */
    List<String> analyse(Batch batch, Configuration configuration) {
        List<String> command = command("analyse", batch, configuration);
        for (String flag : configuration.flags()) {
            if (flag.equals("--entry")) {
                batch.programs().stream().filter(program -> program.hasMain)
                        .forEach(program -> command.addAll(List.of(flag, program.mainClass())));
            } else if (!flag.equals("--classpath")) {
                command.add(flag);
            }
        }
        return command;
    }

    private List<String> command(String name, Batch batch, Configuration configuration) {
        List<String> command = new ArrayList<>(List.of(binary.toString(), name));
        for (Program.Role role : Program.Role.values()) {
            if (batch.has(role) && configuration.hasInInput(role)) {
                command.add(Batch.jarName(role));
            }
        }
        if (configuration.flags().contains("--classpath") && batch.has(Program.Role.HIDDEN)) {
            command.addAll(List.of("--classpath", Batch.jarName(Program.Role.HIDDEN)));
        }
        command.addAll(certificates ? List.of("--certificate", CERTIFICATE) : List.of());
        command.addAll(List.of("--format", "json"));
        return command;
    }

    private static Map<String, Claim> run(Batch batch, List<String> command)
            throws IOException, InterruptedException, CommandFailed {
        Path output = batch.folder().resolve(command.get(1) + ".json");
        Path log = batch.folder().resolve(command.get(1) + ".log");
        Process process = new ProcessBuilder(command).directory(batch.folder().toFile())
                .redirectOutput(output.toFile()).redirectError(log.toFile()).start();
        if (!process.waitFor(PATIENCE_MINUTES, TimeUnit.MINUTES)) {
            process.destroyForcibly();
            throw new CommandFailed(command.get(1) + " hangs");
        } else if (process.exitValue() != 0) {
            List<String> messages = Files.readString(log).lines().limit(8).toList();
            throw new CommandFailed(
                    command.get(1) + " exits with " + process.exitValue() + ": " + String.join("\n", messages));
        }
        Map<String, Claim> claims = new TreeMap<>();
        try (Reader reader = Files.newBufferedReader(output)) {
            for (JsonElement element : JsonParser.parseReader(reader).getAsJsonObject().getAsJsonArray("accesses")) {
                JsonObject access = element.getAsJsonObject();
                String method = text(access, "method") + text(access, "descriptor");
                String key = Site.key(text(access, "class"), method, access.get("bci").getAsInt());
                Claim claim = new Claim(text(access, "verdict"), access.get("lower").getAsBoolean(),
                        access.get("upper").getAsBoolean(), text(access, "reason"), text(access, "safe_if"));
                if (claims.put(key, claim) != null) {
                    throw new CommandFailed(command.get(1) + " reports " + key + " twice");
                }
            }
        }
        return claims;
    }

    private static String text(JsonObject object, String name) {
        JsonElement value = object.get(name);
        return value == null || value.isJsonNull() ? null : value.getAsString();
    }
}
