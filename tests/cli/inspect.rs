//! `explain` and `dump`.

use crate::support::Project;

#[test]
fn explain_shows_the_method_with_invariants_and_verdicts() {
    let project = Project::new();
    let run = project.jbound("explain demo.jar --method demo.Search.find").exits(0).says_nothing();
    run.prints("0 ≤ low").prints("high < sorted.length").prints("safe: sorted[middle]").omits("findCarelessly");
    let run = project.jbound("explain demo.jar --method demo.Search.findCarelessly").exits(0);
    run.prints("unproven (overflow): sorted[middle]").prints("`low + high` may overflow");
    project.jbound("explain demo.jar --method Sort.swap").prints("callers guarantee: ");
    project.jbound("explain demo.jar --method Window.replace").exits(0).prints("no array access");
}

#[test]
fn a_method_can_be_named_in_the_ways_that_people_write_it() {
    let project = Project::new();
    project.compile(
        "package p; class A { static class B {
             int f(int[] a) { return a[1]; }
             java.util.function.IntSupplier f(long[] b) { return () -> (int) b[2]; }
         } }",
        "-g",
    );
    for name in ["p.A$B.f", "p.A.B.f", "B.f", "p/A$B#f", "A.B::f", "f", "p.A$B", "B.f()"] {
        project.jbound(&format!("explain classes --method '{name}'")).exits(0).prints("a[1]").prints("b[2]");
    }
    project.jbound("explain classes --method 'B.f([I)'").exits(0).prints("a[1]").omits("b[2]");
    project.jbound("explain classes --method 'B.f(int[])'").exits(0).prints("a[1]").omits("b[2]");
    project.jbound("explain classes --method 'B.f(Z)'").exits(2).says("`p.A$B.f([I)I`");
}

#[test]
fn near_names_are_suggested() {
    let project = Project::new();
    for name in ["demo.Search.fnd", "Serch.find", "Sort.find", "FIND"] {
        project.jbound(&format!("explain demo.jar --method {name}")).exits(2).says("did you mean `demo.Search.find`");
    }
    project.jbound("dump ir demo.jar --method zzzzzz").exits(2).says("no method with code matches `zzzzzz`\n");
}

#[test]
fn dump_prints_each_form_for_one_method_or_all() {
    let project = Project::new();
    for (form, text) in [("ir", "swap(values, i, j)"), ("types", "int[]"), ("calls", "swap"), ("constraints", "length")]
    {
        let run = project.jbound(&format!("dump {form} demo.jar --method Sort.reverse")).exits(0).says_nothing();
        run.prints("demo.Sort.reverse([I)V").prints(text).omits("demo.Window");
        project.jbound(&format!("dump {form} demo.jar")).exits(0).prints("demo.Window.first");
    }
    project.jbound("dump ir demo.jar gone.jar").exits(2).says("gone.jar").prints("demo.Window.first");
}
