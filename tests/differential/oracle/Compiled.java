package oracle;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.IntInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.LocalVariableNode;
import org.objectweb.asm.tree.LookupSwitchInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TableSwitchInsnNode;

/** A program's class files, as the analyser gets them and as they run, and what the driver needs to know of them. */
final class Compiled implements Opcodes {
    final Program program;
    final SortedMap<String, byte[]> original;
    final Map<String, byte[]> instrumented = new HashMap<>();
    final List<Site> sites = new ArrayList<>();
    /** The constants in the code, by the name of the method. */
    final SortedMap<String, List<Long>> constants = new TreeMap<>();
    /** Counts only the methods that have an access, and not those of {@code Main}. */
    int methods;
    boolean hasStaticState;
    boolean hasMain;

    Compiled(Program program, SortedMap<String, byte[]> original) {
        this.program = program;
        this.original = original;
        original.forEach(this::read);
    }

    String mainClass() {
        return program.packageName() + ".Main";
    }

    private void read(String className, byte[] bytes) {
        ClassReader reader = new ClassReader(bytes);
        ClassNode type = new ClassNode();
        reader.accept(type, ClassReader.EXPAND_FRAMES);
        hasStaticState |= type.fields.stream()
                .anyMatch(field -> (field.access & ACC_STATIC) != 0 && field.value == null);
        // ASM tells offsets only when it writes. With the same constant pool it writes the same code.
        List<List<LabelNode>> accesses = type.methods.stream().map(Compiled::labelAccesses).toList();
        type.accept(new ClassWriter(reader, 0));
        for (int index = 0; index < accesses.size(); index++) {
            MethodNode method = type.methods.get(index);
            int firstSite = sites.size();
            for (LabelNode access : accesses.get(index)) {
                sites.add(new Site(className, method.name + method.desc, access.getLabel().getOffset(), names(method)));
            }
            hasMain |= method.name.equals("main");
            if (Program.Role.of(className) != Program.Role.MAIN) {
                methods += sites.size() > firstSite ? 1 : 0;
                method.instructions.forEach(instruction -> collectConstants(method.name, instruction));
            }
            if (method.instructions.size() > 0) {
                Instrumenter.instrument(method, firstSite, type.version > V1_5);
            }
        }
        ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
        type.accept(writer);
        instrumented.put(className, writer.toByteArray());
    }

    private static List<LabelNode> labelAccesses(MethodNode method) {
        List<LabelNode> labels = new ArrayList<>();
        for (AbstractInsnNode instruction : method.instructions.toArray()) {
            if (Instrumenter.isAccess(instruction.getOpcode())) {
                LabelNode label = new LabelNode();
                method.instructions.insertBefore(instruction, label);
                labels.add(label);
            }
        }
        return labels;
    }

    private static List<String> names(MethodNode method) {
        List<String> names = new ArrayList<>();
        int slot = (method.access & ACC_STATIC) == 0 ? 1 : 0;
        for (Type parameter : Type.getArgumentTypes(method.desc)) {
            String name = "arg" + names.size();
            for (LocalVariableNode local : method.localVariables) {
                name = local.index == slot ? local.name : name;
            }
            names.add(name);
            slot += parameter.getSize();
        }
        return names;
    }

    private void collectConstants(String method, AbstractInsnNode instruction) {
        List<? extends Number> found = List.of();
        if (instruction instanceof IntInsnNode push && push.getOpcode() != NEWARRAY) {
            found = List.of(push.operand);
        } else if (instruction instanceof LdcInsnNode load && load.cst instanceof Number number) {
            found = List.of(number);
        } else if (instruction instanceof LookupSwitchInsnNode lookup) {
            found = lookup.keys;
        } else if (instruction instanceof TableSwitchInsnNode table) {
            found = List.of(table.min, table.max);
        }
        for (Number number : found) {
            constants.computeIfAbsent(method, key -> new ArrayList<>()).add(number.longValue());
        }
    }
}
