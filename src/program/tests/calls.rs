use super::*;
use crate::classfile::Flags;

#[test]
fn calls_select_methods_as_the_jvm_does() {
    let compiled = compile(&[
        (
            "p/A.java",
            "package p; public class A { int m() { return 0; } public static int call(A a) { return a.m(); } }",
        ),
        ("q/B.java", "package q; public final class B extends p.A { int m() { return 1; } }"),
        ("p/C.java", "package p; public class C { int m() { return 0; } static int call(C c) { return c.m(); } }"),
        ("p/D.java", "package p; public class D extends C { protected int m() { return 1; } }"),
        ("q/E.java", "package q; public final class E extends p.D { protected int m() { return 2; } }"),
        (
            "T.java",
            "sealed interface I permits J, X { default int m() { return own(); } private int own() { return 0; } }
            sealed interface J extends I permits Y, Z { default int m() { return I.super.m(); } }
            final class X implements I { }
            final class Y implements J { }
            final class Z extends java.util.ArrayList<Object> implements J { }
            class Top { int m() { return 0; } final int f() { return 0; } static int s() { return 0; } native int n(); }
            class Mid extends Top { int m() { return 1; } }
            final class Low extends Mid { int m() { return super.m(); } }
            class T {
                static int x(X x) { return x.m(); }
                static int y(Y y) { return y.m(); }
                static int z(Z z) { return z.m(); }
                static int top(Top t) { return t.m(); }
                static int fin(Mid t) { return t.f(); }
                static int stat() { return Low.s(); }
                static int nat(Low t) { return t.n(); }
            }",
        ),
    ]);
    let program = compiled.build(open());
    let cases = [
        ("T.x", "I.m"),
        ("T.y", "J.m"),
        ("T.z", "J.m?"),
        ("I.m", "I.own"),
        ("J.m", "I.m"),
        ("Low.m", "Mid.m"),
        ("T.top", "Low.m Mid.m Top.m?"),
        ("T.fin", "Top.f"),
        ("T.stat", "Top.s"),
        ("T.nat", "?"),
        ("p/A.call", "p/A.m?"),
    ];
    expect(|path| program.runs(path), &cases);
    let program = compiled.build(sealed());
    let cases = [("T.top", "Low.m Mid.m Top.m"), ("p/A.call", "p/A.m"), ("p/C.call", "p/C.m p/D.m q/E.m?")];
    expect(|path| program.runs(path), &cases);
    // `invokespecial` starts at the direct superclass even if it names one further up.
    let program = compiled.edited(open(), |class| {
        let named = class.method_refs.iter_mut().filter(|named| (&*named.class, &*named.name) == ("Mid", "m"));
        named.for_each(|named| named.class = "Top".into());
    });
    assert_eq!(program.runs("Low.m"), "Mid.m");
}

#[test]
fn a_private_method_is_closed_unless_something_else_may_start_it() {
    let compiled = compile(&[(
        "T.java",
        r#"import java.lang.annotation.*;
        @Retention(RetentionPolicy.RUNTIME) @interface Injected { }
        class Other { static void viaHandle() { } }
        public class T implements java.io.Serializable {
            public Runnable go(int n) { plain(); named(); marked(); writeReplace(); inner(); return () -> use(n); }
            private void plain() { }
            private void named() { System.out.println("named"); }
            @Injected private void marked() { }
            private Object writeReplace() { return this; }
            private void inner() { }
            private static void use(int n) { }
            private void unused() { below(); }
            private void below() { }
            private void ping() { pong(); }
            private void pong() { ping(); }
            class In { Runnable handle() { return T.this::plain2; } void go() { inner(); Other.viaHandle(); } }
            private void plain2() { }
            Runnable other() { return Other::viaHandle; }
        }"#,
    )]);
    let program = compiled.build(open());
    let cases = [("T.plain(", "T.go"), ("T.inner", "T.go T$In.go"), ("T.lambda$go$0", "T.go"), ("T.below", "T.unused")];
    expect(|path| program.called_by(path), &cases);
    let is_open = |program: &Program, path: &str| program.callers(program.m(path)).is_none();
    expect_only(|path| is_open(&program, path), "T.go T.named T.marked T.writeReplace T.unused T.ping T.pong", "T.use");
    assert!(is_open(&compiled.build(sealed()), "Other.viaHandle"));
    assert!(is_open(&compiled.without("T$In", open()), "T.plain("));
    let program = compiled.build(Assumptions { intraprocedural: true, ..open() });
    assert!(is_open(&program, "T.plain("));
    assert_eq!(program.runs("T.unused"), "?");
}

#[test]
fn a_rejected_method_may_call_and_write_whatever_its_class_names() {
    let source =
        "class T { private int f; void ok() { set(); bad(); } void bad() { set(); } private void set() { f = 1; } }";
    let compiled = compile(&[("T.java", source)]);
    assert_eq!(compiled.build(open()).written_by("T.f"), "T.set");
    let program = compiled.edited(open(), |class| {
        class.methods.iter_mut().filter(|it| &*it.name == "bad").for_each(|it| it.code.as_mut().unwrap().max_stack = 0);
    });
    assert!(program.rejection(program.m("T.bad")).is_some());
    assert_eq!((&*program.called_by("T.set"), &*program.written_by("T.f")), ("open", "open"));
    assert!(program.method_effects(program.m("T.ok")).runs_unknown_code());
}

#[test]
fn class_flow_resolves_calls_and_tells_objects_apart() {
    let program = compile(&[(
        "T.java",
        "import java.util.function.*;
        interface S { int at(); }
        class A implements S { public int at() { return 0; } }
        class B implements S { public int at() { return 1; } }
        class Far implements S { public int at() { return 9; } }
        class Streamed implements java.io.Serializable { private S s = new A(); int get() { return s.at(); } }
        public class T {
            private S kept = new A();
            private S set = new A();
            private final int[] left = new int[1], right = new int[1];
            public void set(S s) { set = s; }
            public int local(boolean b) { S s = b ? new A() : new B(); return s.at(); }
            public int field() { return kept.at(); }
            public int setField() { return set.at(); }
            private static S make() { return new B(); }
            public int result() { return make().at(); }
            private static int given(S s) { return s.at(); }
            public int gives() { return given(new A()); }
            public int element(S[] all) { all[0] = new A(); return all[0].at(); }
            public int lambda(int n) { IntUnaryOperator f = x -> x + n; return f.applyAsInt(1); }
            private static Integer boxed() { return 1; }
            public int unboxes() { IntSupplier f = T::boxed; return f.getAsInt(); }
            public Object other() { IntUnaryOperator f = T::same; return f.andThen(f); }
            private static int same(int x) { return x; }
            private static int later(S s) { return s.at(); }
            public ToIntFunction<S> leaks() { later(new A()); return T::later; }
            public void both() { sink(left, right); }
            public void fresh(int[] a) { sink(a, new int[1]); }
            public void passed(int[] a) { sink(a, left); }
            public void merged(boolean b) { sink(left, b ? left : right); }
            static void sink(Object a, Object b) { }
        }",
    )])
    .build(open());
    let cases = [
        ("T.local", "A.at B.at"),
        ("T.field", "A.at"),
        ("T.result", "B.at"),
        ("T.given", "A.at"),
        ("T.lambda(", "T.lambda$lambda$0"),
    ];
    expect(|path| program.runs(path), &cases);
    let unresolved = "T.setField T.element T.unboxes T.other T.later Streamed.get";
    expect_only(|path| program.runs(path).ends_with('?'), unresolved, "");
    let aliases = |path: &str| {
        let body = program.lift(program.m(path)).unwrap();
        let Op::Invoke { arguments, .. } = &body.node(program.last_call(path)).op else { unreachable!() };
        program.may_alias(program.m(path), arguments[0], arguments[1])
    };
    expect_only(aliases, "T.passed T.merged", "T.both T.fresh");
    let listing = "  called by T.gives()I\n  @1 S.at()I\n    -> A.at()I\n";
    assert_eq!(program.calls_listing(program.m("T.given")), listing);
}

#[test]
fn a_call_with_many_targets_lists_none_and_opens_them() {
    let subclasses: String = (0..9).map(|n| format!("class S{n} extends B {{ int m() {{ return {n}; }} }}")).collect();
    let source =
        format!("abstract class B {{ abstract int m(); }} {subclasses} class T {{ int go(B b) {{ return b.m(); }} }}");
    let program = compile(&[("T.java", &source)]).build(sealed());
    assert_eq!((&*program.runs("T.go"), &*program.called_by("S3.m")), ("?", "open"));
}

#[test]
fn a_class_defined_twice_is_unknown_code_and_ids_ignore_the_order() {
    let source = |n: u8| {
        format!(
            "final class D {{ static int m() {{ return own(); }} private static int own() {{ return {n}; }} }} class T {{ int go() {{ return D.m(); }} }}"
        )
    };
    let (first, second) = (compile(&[("T.java", &source(0))]), compile(&[("T.java", &source(1))]));
    let build = |a: &Compiled, b: &Compiled| Compiled([&a.0[..], &b.0[..]].concat()).build(sealed());
    let same = build(&first, &first);
    assert_eq!((same.class_count(), &*same.runs("T.go")), (2, "D.m"));
    let (program, reversed) = (build(&first, &second), build(&second, &first));
    assert_eq!((program.class_count(), &*program.runs("T.go"), &*program.called_by("D.own")), (3, "?", "open"));
    assert!(program.classes().all(|class| program.source(class).hash == reversed.source(class).hash));
}

#[test]
fn cyclic_and_very_deep_hierarchies_are_cut() {
    let compiled = compile(&[(
        "T.java",
        "class A { int m() { return 0; } } class B extends A { } class T { int go(B b) { return b.m(); } }",
    )]);
    let program = compiled.edited(sealed(), |class| {
        if &*class.name == "A" {
            class.superclass = Some("B".into());
        }
    });
    assert_eq!((&*program.runs("T.go"), &*program.called_by("A.m")), ("?", "open"));
    let mut sources = compiled.sources();
    for depth in 0..3_000 {
        let mut source = compiled.sources().swap_remove(1);
        source.class.superclass = Some(if depth == 0 { "B".into() } else { format!("B{}", depth - 1).into() });
        source.class.name = format!("B{depth}").into();
        sources.push(source);
    }
    assert_eq!(Program::build(sources, false, sealed()).unwrap().runs("T.go"), "A.m?");
}

#[test]
fn sealed_packages_close_what_outside_code_cannot_name() {
    let compiled = compile(&[(
        "p/T.java",
        "package p;
        interface Slot { int at(); }
        interface Made { int at(); }
        class One implements Slot, Made { public int at() { return 0; } }
        class Hidden implements Runnable { public int f; public void run() { f = 1; } public void own() { } public String toString() { return null; } }
        class Base { public void inherited() { } void local() { } }
        class Task extends Thread { void maybeOverrides() { } }
        class Plain { public void shared() { } }
        class Joined extends Plain implements T.Api { }
        class Gone { }
        public class T extends Base {
            public interface Api { void shared(); }
            public void go(Hidden h) { h.run(); h.own(); h.toString(); inherited(); local(); new Task().maybeOverrides(); new Plain().shared(); new Gone(); }
            public int slot(Slot s) { return s.at(); }
            public int made(Made m) { return m.at(); }
            public Made make() { return () -> 9; }
        }",
    )]);
    let program = compiled.build(sealed());
    let is_open = |program: &Program, path: &str| program.callers(program.m(path)).is_none();
    let still_open = "p/Hidden.run p/Hidden.toString p/Base.inherited p/Task.maybeOverrides p/Plain.shared";
    expect_only(|path| is_open(&program, path), still_open, "p/Hidden.own p/Base.local p/One.at p/Task.<init>");
    expect(|path| program.runs(path), &[("p/T.slot", "p/One.at"), ("p/T.made", "p/One.at?")]);
    assert_eq!(program.written_by("p/Hidden.f"), "p/Hidden.run");
    assert!(is_open(&compiled.build(open()), "p/Hidden.own"));
    assert!(is_open(&compiled.without("p/Gone", sealed()), "p/Hidden.own"));
    assert!(is_open(&Program::build(compiled.sources(), true, sealed()).unwrap(), "p/Hidden.own"));
    // The JVM lets a package-private method override a public one.
    let program = compiled.edited(sealed(), |class| {
        class.methods.iter_mut().filter(|it| &*it.name == "toString").for_each(|it| it.flags = Flags::default());
    });
    assert!(is_open(&program, "p/Hidden.toString"));
}

#[test]
fn a_missing_class_between_two_known_ones_hides_no_call_and_no_override() {
    let program = compile(&[
        (
            "p/A.java",
            "package p; public class A { int m() { return 0; } public static int call(A a) { return a.m(); } }",
        ),
        ("q/M.java", "package q; public class M extends p.A { }"),
        (
            "p/C.java",
            "package p; public class C extends q.M { int m() { return 1; } public int own() { return m(); } }",
        ),
    ])
    .without("q/M", sealed());
    assert_eq!((&*program.runs("p/A.call"), &*program.called_by("p/C.m")), ("p/A.m?", "open"));
}

#[test]
fn constructors_are_not_inherited_and_a_subclass_needs_one() {
    let compiled = compile(&[(
        "p/T.java",
        "package p;
        interface Tools { static void help() { } }
        class Base implements Tools { public Base() { Tools.help(); inherited(); } public static void inherited() { } }
        public class T extends Base {
            public T() { }
            public static class Local { Local() { } public int at() { return 0; } }
            public static class Lent { protected Lent() { } public int at() { return 0; } }
            public static int local(Local it) { return it.at(); }
            public static int lent(Lent it) { return it.at(); }
        }",
    )]);
    let program = compiled.build(sealed());
    let is_open = |path: &str| program.called_by(path) == "open";
    expect_only(is_open, "p/T.<init> p/Base.inherited", "p/Base.<init> p/Tools.help");
    expect(|path| program.runs(path), &[("p/T.local", "p/T$Local.at"), ("p/T.lent", "p/T$Lent.at?")]);
    assert_eq!(compiled.build(open()).runs("p/T.local"), "p/T$Local.at?");
}
