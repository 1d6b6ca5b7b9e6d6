import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import soot.AbstractJasminClass;
import soot.ArrayType;
import soot.Body;
import soot.BodyTransformer;
import soot.FastHierarchy;
import soot.Pack;
import soot.PackManager;
import soot.RefType;
import soot.Scene;
import soot.SootClass;
import soot.SootMethod;
import soot.SourceLocator;
import soot.Transform;
import soot.Unit;
import soot.jimple.ArrayRef;
import soot.jimple.AssignStmt;
import soot.jimple.CastExpr;
import soot.jimple.DynamicInvokeExpr;
import soot.jimple.InstanceInvokeExpr;
import soot.jimple.InvokeExpr;
import soot.jimple.NullConstant;
import soot.jimple.SpecialInvokeExpr;
import soot.jimple.Stmt;
import soot.jimple.toolkits.annotation.tags.ArrayCheckTag;
import soot.jimple.toolkits.callgraph.CallGraph;
import soot.jimple.toolkits.callgraph.Edge;
import soot.options.Options;

/**
 * Runs Soot's array bounds checker, with all its options, on one jar or folder.
 *
 * <p>It prints a line for each method with an access: class, name, descriptor, status, and its accesses in bytecode
 * order. An access is {@code r} or {@code w}, followed by {@code L} and {@code U} for the checks that Soot proves.
 */
public final class SootBounds {
    /** Processor time, so that a busy machine gives the same answers. */
    private static final long NANOSECONDS_A_METHOD = TimeUnit.SECONDS.toNanos(10);

    private record Access(ArrayRef reference, boolean isStore) {}

    private final Map<SootMethod, List<Access>> accesses = new HashMap<>();

    private SootBounds() {}

    public static void main(String[] arguments) throws InterruptedException {
        new SootBounds().run(arguments[0]);
    }

    private void run(String input) throws InterruptedException {
        List<String> classes = configure(input);
        recordAccessesOfNewBodies();
        Scene.v().loadNecessaryClasses();
        List<SootMethod> methods = lift(classes);
        findRectangularArrays(methods);
        for (SootMethod method : methods) {
            if (!accesses.get(method).isEmpty()) {
                String status = check(method.getActiveBody());
                print(method, status, status.equals("done") ? verdicts(method) : "");
            }
        }
    }

    private static List<String> configure(String input) {
        Options options = Options.v();
        options.set_process_dir(List.of(input));
        options.set_soot_classpath(input);
        options.set_prepend_classpath(true);
        options.set_src_prec(Options.src_prec_only_class);
        options.set_allow_phantom_refs(true);
        options.set_whole_program(true);
        options.set_no_bodies_for_excluded(true);
        options.set_exclude(List.of("jdk.*"));
        options.set_output_format(Options.output_format_none);
        options.set_num_threads(1);
        options.setPhaseOption("wjap.ra", "enabled:true");
        options.setPhaseOption("jap.abc", "enabled:true");
        options.setPhaseOption("jap.abc", "with-all:true");
        List<String> classes = new ArrayList<>(SourceLocator.v().getClassesUnder(input));
        classes.removeIf(name -> name.endsWith("module-info"));
        classes.sort(null);
        // Soot leaves out the JDK's packages unless their classes are named.
        options.set_include(classes);
        return classes;
    }

    /**
     * Soot keeps no bytecode offsets, and its clean-up phases move statements. So the first of those phases, which is
     * off by default, makes way for one that notes the accesses while they are still in bytecode order.
     */
    private void recordAccessesOfNewBodies() {
        Pack pack = PackManager.v().getPack("jb");
        Transform recorder = new Transform("jb.tt", new BodyTransformer() {
            @Override
            protected void internalTransform(Body body, String phase, Map<String, String> options) {
                List<Access> found = new ArrayList<>();
                for (Unit unit : body.getUnits()) {
                    if (unit instanceof AssignStmt assignment && assignment.containsArrayRef()) {
                        ArrayRef reference = assignment.getArrayRef();
                        found.add(new Access(reference, assignment.getLeftOp() == reference));
                    }
                }
                accesses.put(body.getMethod(), found);
            }
        });
        recorder.setDeclaredOptions("enabled");
        recorder.setDefaultOptions("enabled:true");
        pack.remove("jb.tt");
        pack.add(recorder);
    }

    private static List<SootMethod> lift(List<String> classes) {
        List<SootMethod> lifted = new ArrayList<>();
        for (String name : classes) {
            SootClass owner = Scene.v().getSootClass(name);
            for (SootMethod method : List.copyOf(owner.getMethods())) {
                if (method.isConcrete()) {
                    try {
                        method.retrieveActiveBody();
                        lifted.add(method);
                    } catch (RuntimeException failure) {
                        method.setPhantom(true);
                        print(method, "failed", "");
                    }
                }
            }
        }
        return lifted;
    }

    /**
     * Runs the whole-program phase that the option for rectangular arrays reads. That phase follows only calls that
     * pass or return an array of arrays, so a call graph of just those gives the same result in far less time.
     */
    private static void findRectangularArrays(List<SootMethod> methods) {
        CallGraph graph = new CallGraph();
        for (SootMethod method : methods) {
            for (Unit unit : method.getActiveBody().getUnits()) {
                Stmt statement = (Stmt) unit;
                dropCastOfNull(statement);
                if (statement.containsInvokeExpr() && carriesMatrix(statement.getInvokeExpr())) {
                    for (SootMethod target : targets(statement.getInvokeExpr())) {
                        graph.addEdge(new Edge(method, statement, target));
                    }
                }
            }
        }
        Scene.v().setEntryPoints(methods);
        Scene.v().setCallGraph(graph);
        PackManager.v().getTransform("wjap.ra").apply();
    }

    /** The phase crashes on {@code (int[]) null}. */
    private static void dropCastOfNull(Stmt statement) {
        if (statement instanceof AssignStmt assignment
                && assignment.getRightOp() instanceof CastExpr cast
                && cast.getOp() instanceof NullConstant) {
            assignment.setRightOp(NullConstant.v());
        }
    }

    private static boolean carriesMatrix(InvokeExpr call) {
        return Stream.concat(Stream.of(call), call.getArgs().stream())
                .anyMatch(value -> value.getType() instanceof ArrayType array && array.numDimensions > 1);
    }

    private static Collection<SootMethod> targets(InvokeExpr call) {
        if (call instanceof DynamicInvokeExpr) {
            return List.of();
        }
        if (call instanceof InstanceInvokeExpr virtual
                && !(call instanceof SpecialInvokeExpr)
                && virtual.getBase().getType() instanceof RefType receiver) {
            FastHierarchy hierarchy = Scene.v().getOrMakeFastHierarchy();
            return hierarchy.resolveAbstractDispatch(receiver.getSootClass(), call.getMethod());
        }
        return List.of(call.getMethod());
    }

    // Soot never looks for an interrupt, so only Thread.stop ends its work on a method. That needs JDK 19 or older.
    @SuppressWarnings({"deprecation", "removal"})
    private static String check(Body body) throws InterruptedException {
        FutureTask<Void> task = new FutureTask<>(() -> PackManager.v().getTransform("jap.abc").apply(body), null);
        Thread worker = new Thread(task);
        worker.setDaemon(true);
        worker.start();
        while (true) {
            try {
                task.get(200, TimeUnit.MILLISECONDS);
                return "done";
            } catch (ExecutionException failure) {
                return "failed";
            } catch (TimeoutException stillRunning) {
                if (ManagementFactory.getThreadMXBean().getThreadCpuTime(worker.getId()) > NANOSECONDS_A_METHOD) {
                    worker.stop();
                    worker.join();
                    return "timeout";
                }
            }
        }
    }

    private String verdicts(SootMethod method) {
        Map<ArrayRef, String> proved = new IdentityHashMap<>();
        for (Unit unit : method.getActiveBody().getUnits()) {
            if (unit.getTag(ArrayCheckTag.NAME) instanceof ArrayCheckTag tag) {
                String checks = (tag.isCheckLower() ? "" : "L") + (tag.isCheckUpper() ? "" : "U");
                proved.put(((Stmt) unit).getArrayRef(), checks);
            }
        }
        List<String> words = new ArrayList<>();
        for (Access access : accesses.get(method)) {
            words.add((access.isStore() ? "w" : "r") + proved.getOrDefault(access.reference(), ""));
        }
        return String.join(" ", words);
    }

    private static void print(SootMethod method, String status, String verdicts) {
        String descriptor = AbstractJasminClass.jasminDescriptorOf(method.makeRef());
        String owner = method.getDeclaringClass().getName();
        System.out.println(String.join("\t", owner, method.getName(), descriptor, status, verdicts));
    }
}
