package oracle;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/** Programs that are compiled and analysed together, in a folder of their own. */
record Batch(Path folder, List<Compiled> programs) {
    /** Replaces whatever is in {@code folder}. */
    static Batch build(List<Program> programs, Path folder) throws IOException {
        delete(folder);
        Path classes = Files.createDirectories(folder.resolve("classes"));
        Map<Toolchain, List<Path>> sources = new TreeMap<>();
        for (Program program : programs) {
            Path source = Files.createDirectories(folder.resolve(program.packageName())).resolve(program.fileName());
            Files.write(source, program.lines());
            sources.computeIfAbsent(program.toolchain(), key -> new ArrayList<>()).add(source);
        }
        for (Map.Entry<Toolchain, List<Path>> entry : sources.entrySet()) {
            entry.getKey().compile(entry.getValue(), classes);
        }
        Batch batch = new Batch(folder, new ArrayList<>());
        for (Program program : programs) {
            batch.programs.add(new Compiled(program, readPackage(classes, program.packageName())));
        }
        for (Program.Role role : Program.Role.values()) {
            batch.writeJar(role);
        }
        return batch;
    }

    static void delete(Path folder) throws IOException {
        if (Files.exists(folder)) {
            try (Stream<Path> paths = Files.walk(folder)) {
                for (Path path : paths.sorted(Comparator.reverseOrder()).toList()) {
                    Files.delete(path);
                }
            }
        }
    }

    static String jarName(Program.Role role) {
        return role.name().toLowerCase(Locale.ROOT) + ".jar";
    }

    /** There is no jar for a role that no class has. */
    boolean has(Program.Role role) {
        return programs.stream().flatMap(program -> program.original.keySet().stream())
                .anyMatch(name -> Program.Role.of(name) == role);
    }

    private static SortedMap<String, byte[]> readPackage(Path classes, String name) throws IOException {
        if (!Files.isDirectory(classes.resolve(name))) {
            throw new InvalidProgram("no class in the package " + name, null);
        }
        SortedMap<String, byte[]> found = new TreeMap<>();
        try (Stream<Path> files = Files.list(classes.resolve(name))) {
            for (Path file : files.toList()) {
                found.put(name + "." + file.getFileName().toString().replace(".class", ""), Files.readAllBytes(file));
            }
        }
        return found;
    }

    private void writeJar(Program.Role role) throws IOException {
        if (!has(role)) {
            return;
        }
        Path file = folder.resolve(jarName(role));
        try (ZipOutputStream jar = new ZipOutputStream(new BufferedOutputStream(Files.newOutputStream(file)))) {
            jar.setLevel(Deflater.NO_COMPRESSION);
            for (Compiled program : programs) {
                for (Map.Entry<String, byte[]> entry : program.original.entrySet()) {
                    if (Program.Role.of(entry.getKey()) == role) {
                        jar.putNextEntry(new ZipEntry(entry.getKey().replace('.', '/') + ".class"));
                        jar.write(entry.getValue());
                    }
                }
            }
        }
    }
}
