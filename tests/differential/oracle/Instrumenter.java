package oracle;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FrameNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.IntInsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.MultiANewArrayInsnNode;
import org.objectweb.asm.tree.TryCatchBlockNode;
import org.objectweb.asm.tree.VarInsnNode;

/** Adds the calls of {@link Probe} to one method. */
final class Instrumenter implements Opcodes {
    private static final String STOP = Type.getInternalName(Probe.Stop.class);
    private static final int[] STORE_OF_ELEMENT = {ISTORE, LSTORE, FSTORE, DSTORE, ASTORE, ISTORE, ISTORE, ISTORE};

    private final MethodNode method;
    private final InsnList code;
    /** A new local that holds the arguments as they were on entry. Those after it are scratch. */
    private final int arguments;
    private int nextSite;

    private Instrumenter(MethodNode method, int firstSite) {
        this.method = method;
        this.code = method.instructions;
        this.arguments = method.maxLocals;
        this.nextSite = firstSite;
    }

    /** The method's accesses are numbered from {@code firstSite} in the order of the code. */
    static void instrument(MethodNode method, int firstSite, boolean hasFrames) {
        Instrumenter instrumenter = new Instrumenter(method, firstSite);
        for (AbstractInsnNode instruction : method.instructions.toArray()) {
            instrumenter.probe(instruction);
        }
        instrumenter.probeEntry();
        instrumenter.bypassHandlers(hasFrames);
    }

    static boolean isAccess(int opcode) {
        return opcode >= IALOAD && opcode <= SALOAD || opcode >= IASTORE && opcode <= SASTORE;
    }

    private void probe(AbstractInsnNode instruction) {
        int opcode = instruction.getOpcode();
        if (instruction instanceof FrameNode frame) {
            declareArguments(frame);
        } else if (isAccess(opcode)) {
            probeAccess(instruction);
        } else if (opcode >= GETSTATIC && opcode <= PUTFIELD) {
            before(instruction, call("interleave", "()V"));
        } else if (instruction instanceof JumpInsnNode || opcode >= RET && opcode <= LOOKUPSWITCH) {
            before(instruction, call("loop", "()V"));
        } else if (calls(instruction, "copyOfRange")) {
            before(instruction, new InsnNode(DUP2), new InsnNode(SWAP), new InsnNode(ISUB), call("allocate", "(I)V"));
        } else if (opcode == NEWARRAY || opcode == ANEWARRAY || calls(instruction, "copyOf")) {
            before(instruction, new InsnNode(DUP), call("allocate", "(I)V"));
        } else if (instruction instanceof MultiANewArrayInsnNode allocation) {
            for (int dimension = allocation.dims; dimension > 0; dimension--) {
                before(instruction, new InsnNode(DUP), call("allocateDimension", "(I)V"),
                        new VarInsnNode(ISTORE, arguments + dimension));
            }
            for (int dimension = 1; dimension <= allocation.dims; dimension++) {
                before(instruction, new VarInsnNode(ILOAD, arguments + dimension));
            }
        } else if (opcode == MONITORENTER) {
            before(instruction, call("lock", "()V"));
        } else if (opcode == MONITOREXIT || opcode == RETURN && method.name.equals("<clinit>")) {
            before(instruction, call("unlock", "()V"));
        }
    }

    private static boolean calls(AbstractInsnNode instruction, String name) {
        return instruction instanceof MethodInsnNode callee && callee.name.equals(name);
    }

    private void declareArguments(FrameNode frame) {
        List<Object> locals = new ArrayList<>(frame.local);
        int slots = locals.stream().mapToInt(type -> LONG.equals(type) || DOUBLE.equals(type) ? 2 : 1).sum();
        for (; slots < arguments; slots++) {
            locals.add(TOP);
        }
        locals.add("[J");
        frame.local = locals;
    }

    private void probeAccess(AbstractInsnNode access) {
        boolean isStore = access.getOpcode() >= IASTORE;
        int spill = isStore ? STORE_OF_ELEMENT[access.getOpcode() - IASTORE] : NOP;
        if (isStore) {
            before(access, new VarInsnNode(spill, arguments + 1));
        }
        before(access, call("interleave", "()V"), new InsnNode(DUP2), new LdcInsnNode(nextSite++),
                new VarInsnNode(ALOAD, arguments), call("access", "(Ljava/lang/Object;II[J)V"));
        if (isStore) {
            before(access, new VarInsnNode(spill - ISTORE + ILOAD, arguments + 1));
        }
    }

    private void probeEntry() {
        AbstractInsnNode first = code.getFirst();
        if (method.name.equals("<clinit>")) {
            before(first, call("lock", "()V"));
        }
        Type[] types = Type.getArgumentTypes(method.desc);
        before(first, call("enter", "()V"), new LdcInsnNode(types.length), new IntInsnNode(NEWARRAY, T_LONG));
        int slot = (method.access & ACC_STATIC) == 0 ? 1 : 0;
        for (int index = 0; index < types.length; slot += types[index++].getSize()) {
            AbstractInsnNode widen = switch (types[index].getSort()) {
                case Type.ARRAY, Type.OBJECT -> call("length", "(Ljava/lang/Object;)J");
                case Type.LONG -> new InsnNode(NOP);
                case Type.FLOAT, Type.DOUBLE -> null;
                default -> new InsnNode(I2L);
            };
            if (widen != null) {
                before(first, new InsnNode(DUP), new LdcInsnNode(index),
                        new VarInsnNode(types[index].getOpcode(ILOAD), slot), widen, new InsnNode(LASTORE));
            }
        }
        before(first, new VarInsnNode(ASTORE, arguments));
    }

    /** Makes handlers burn fuel, as they may loop, and sends a {@link Probe.Stop} past them all. */
    private void bypassHandlers(boolean hasFrames) {
        if (method.tryCatchBlocks.isEmpty()) {
            return;
        }
        for (TryCatchBlockNode block : method.tryCatchBlocks) {
            AbstractInsnNode first = block.handler;
            while (first.getOpcode() < 0) {
                first = first.getNext();
            }
            before(first, call("loop", "()V"));
        }
        // Not from the method's start, since a handler cannot cover a constructor's call of super().
        LabelNode start = method.tryCatchBlocks.stream().map(block -> block.start)
                .min(Comparator.comparingInt(code::indexOf)).orElseThrow();
        LabelNode end = new LabelNode();
        code.add(end);
        if (hasFrames) {
            code.add(new FrameNode(F_NEW, 0, new Object[0], 1, new Object[] {STOP}));
        }
        code.add(new InsnNode(ATHROW));
        method.tryCatchBlocks.add(0, new TryCatchBlockNode(start, end, end, STOP));
    }

    private void before(AbstractInsnNode place, AbstractInsnNode... instructions) {
        for (AbstractInsnNode instruction : instructions) {
            code.insertBefore(place, instruction);
        }
    }

    private static MethodInsnNode call(String name, String descriptor) {
        return new MethodInsnNode(INVOKESTATIC, Type.getInternalName(Probe.class), name, descriptor);
    }
}
