use super::*;
use crate::classfile::Base;

#[test]
fn effects_cover_calls_call_backs_and_class_initialisation() {
    let program = compile(&[(
        "T.java",
        r#"class Shrinker { static int value; static { T.reset(); } }
        class Heir extends Shrinker { static int own; }
        class Base { protected int size; Base() { size = 1; } }
        class Sub extends Base { Sub() { super(); } }
        enum Colour { RED }
        interface Late { int[] TABLE = T.table(); default Object get() { return TABLE; } static Object own() { return TABLE; } }
        public class T {
            private static int shared;
            private int n;
            private final int fixed;
            T() { fixed = 1; }
            static int[] table() { reset(); return null; }
            static void reset() { shared = 0; }
            private void even(int k) { if (k > 0) odd(k - 1); }
            private void odd(int k) { n = k; even(k); }
            void recursive() { even(3); }
            static void callBack(Runnable r) { r.run(); }
            static int pure(int[] a, Colour c) { int[] b = new int[1]; b[0] = Math.max(a[0], c.ordinal()); return b[0]; }
            static void stores(boolean[] a) { a[0] = true; }
            static void copies(long[] a) { System.arraycopy(a, 0, a, 1, 1); }
            static String joins(int i, String s) { return i + s; }
            static String prints(Object o) { return "" + o; }
            static void require(int i) { if (i < 0) throw new IllegalArgumentException("at " + i); }
            static void complain(int i, Runnable r) { if (i < 0) { r.run(); throw new Error(); } }
            static void checks(Runnable r) { complain(0, r); }
            static void swallow(Runnable r) { try { complain(-1, r); } catch (Error e) { } }
            static void swallows(Runnable r) { swallow(r); }
            static int touches() { return Heir.own + Heir.own + shared; }
            static Object creates() { return new Sub(); }
            Runnable lambda() { return () -> n++; }
        }"#,
    )])
    .build(open());
    let of = |path: &str| program.method_effects(program.m(path));
    expect_only(|path| of(path).is_empty(), "T.pure T.joins T.require T.creates T.lambda(", "T.recursive T.stores");
    expect_only(|path| of(path).runs_unknown_code(), "T.callBack T.prints T.checks", "T.recursive T.copies T.touches");
    expect_only(|path| of(path).may_write_field(program.f("T.n")), "T.recursive T.callBack", "T.touches T.stores");
    assert!(!of("T.callBack").may_write_field(program.f("T.fixed")));
    expect_only(|path| of(path).may_write_elements(Base::Boolean), "T.stores T.callBack", "T.copies");
    expect_only(|path| of(path).may_write_elements(Base::Long), "T.copies", "T.stores");
    expect_only(|path| of(path).may_read_statics_of(program.c("Heir")), "T.touches T.callBack", "T.recursive");
    expect_only(|path| of(path).may_write_field(program.f("T.shared")), "Late.get", "Late.own");
    let reads = program.nodes("T.touches", |op| matches!(op, Op::GetField { .. }));
    let resets = |&read: &Value| program.effects(program.m("T.touches"), read).may_write_field(program.f("T.shared"));
    assert_eq!(reads.iter().map(resets).collect::<Vec<_>>(), [true, false, false]);
    let sets_size =
        |path: &str| program.effects(program.m(path), program.last_call(path)).may_write_field(program.f("Base.size"));
    expect_only(sets_size, "Sub.<init>", "T.creates");
    let on_return =
        |path: &str| program.effects_on_return(program.m(path), program.last_call(path)).runs_unknown_code();
    expect_only(on_return, "T.swallows", "T.checks");
}

#[test]
fn a_tabled_method_writes_its_receiver_if_the_input_holds_its_class() {
    let compiled = compile(&[(
        "T.java",
        "final class Text { int count; byte[] value; static int made; void setLength(int n) { count = n; } }
        class T { static void clear(Text text) { text.setLength(0); } }",
    )]);
    let program = compiled.edited(single_threaded(), |class| {
        let members = class.method_refs.iter_mut().map(|it| &mut it.class);
        let names = members.chain(class.field_refs.iter_mut().map(|it| &mut it.class)).chain([&mut class.name]);
        names.filter(|name| &***name == "Text").for_each(|name| *name = "java/lang/StringBuilder".into());
    });
    let (method, call) = (program.m("T.clear"), program.last_call("T.clear"));
    assert!(program.jdk_spec(method, call).is_some());
    for effects in [program.effects(method, call), program.method_effects(method)] {
        let writes = |field: &str| effects.may_write_field(program.f(&format!("java/lang/StringBuilder.{field}")));
        expect_only(writes, "count value", "made");
        assert!(effects.may_write_elements(Base::Byte) && !effects.may_write_elements(Base::Int));
    }
}

#[test]
fn only_the_listed_classes_of_java_io_initialise_quietly() {
    let program = compile(&[(
        "T.java",
        r#"class Plain extends java.io.FilterInputStream { static int n; Plain() { super(null); } }
        class Objects extends java.io.ObjectInputStream { static int n; Objects() throws Exception { } }
        public class T {
            public static int shared = 1;
            static int plain() { return Plain.n; }
            static int objects() { return Objects.n; }
        }"#,
    )])
    .build(open());
    let writes = |path: &str| program.method_effects(program.m(path)).may_write_field(program.f("T.shared"));
    expect_only(writes, "T.objects", "T.plain");
}
