//! Each operation against brute force, on seeded systems of three variables.

use super::*;
use fastrand::Rng;

const VARIABLES: usize = 3;
const RADIUS: i128 = 3;
const ROUNDS: u64 = 250;

type Point = [i128; VARIABLES];

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Box,
    Octagonal,
    Small,
    /// Products of these coefficients outgrow machine integers.
    Huge,
}

const SHAPES: [Shape; 4] = [Shape::Box, Shape::Octagonal, Shape::Small, Shape::Huge];

fn plenty() -> Fuel {
    Fuel::new(u64::MAX)
}

fn vars() -> impl Iterator<Item = Var> {
    (0..VARIABLES as u32).map(Var)
}

fn grid() -> impl Iterator<Item = Point> {
    let axis = || -RADIUS..=RADIUS;
    axis().flat_map(move |x| axis().flat_map(move |y| axis().map(move |z| [x, y, z])))
}

fn value(form: &Linear, point: &Point) -> i128 {
    form.terms().iter().map(|&(var, factor)| i128::from(factor) * point[var.0 as usize]).sum::<i128>() + form.constant
}

fn holds(constraints: &[Linear], point: &Point) -> bool {
    constraints.iter().all(|constraint| value(constraint, point) >= 0)
}

fn points(constraints: &[Linear]) -> Vec<Point> {
    grid().filter(|point| holds(constraints, point)).collect()
}

fn form(rng: &mut Rng, shape: Shape) -> Linear {
    let scale = if shape == Shape::Huge { 1 << rng.u32(20..60) } else { 1 };
    let mut terms: Vec<(Var, i64)> = match shape {
        Shape::Box | Shape::Octagonal => vars().map(|var| (var, if rng.bool() { 1 } else { -1 })).collect(),
        Shape::Small | Shape::Huge => vars().map(|var| (var, rng.i64(-3 * scale..=3 * scale))).collect(),
    };
    rng.shuffle(&mut terms);
    terms.truncate(match shape {
        Shape::Box => 1,
        Shape::Octagonal => rng.usize(1..=2),
        _ => rng.usize(1..=3),
    });
    Linear::from_terms(terms, rng.i64(-2 * scale..=4 * scale).into()).unwrap()
}

/// A few constraints and equalities. A bounded system lies within the grid.
fn system(rng: &mut Rng, shape: Shape, bounded: bool) -> Vec<Linear> {
    let mut constraints = Vec::new();
    for _ in 0..rng.usize(0..5) {
        let constraint = form(rng, shape);
        constraints.extend((rng.u8(0..6) == 0).then(|| -&constraint));
        constraints.push(constraint);
    }
    for var in vars().filter(|_| bounded).map(Linear::from) {
        constraints.extend([var.at_least(-RADIUS), var.at_most(RADIUS)]);
    }
    rng.shuffle(&mut constraints);
    constraints
}

fn assert_covers<D: Domain>(state: &D, points: &[Point], what: &str) {
    let constraints = state.constraints();
    assert!(points.iter().all(|point| holds(&constraints, point)), "{what} lost a point: {constraints:?}");
}

fn loses_no_point<D: Domain>() {
    for (seed, shape) in (0..2 * ROUNDS).zip(SHAPES.into_iter().cycle()) {
        let rng = &mut Rng::with_seed(seed);
        let fuel = &mut if seed % 5 == 0 { Fuel::new(rng.u64(0..600)) } else { plenty() };
        let [first, second] = [seed % 3 == 0, seed % 7 < 3].map(|bounded| system(rng, shape, bounded));
        let (left, right) = (D::from_constraints(&first, fuel), D::from_constraints(&second, fuel));
        let (inside, other) = (points(&first), points(&second));
        let both = [&inside[..], &other[..]].concat();
        assert_covers(&left, &inside, &format!("seed {seed}: assume"));
        assert_covers(&left.join(&right, fuel), &both, &format!("seed {seed}: join"));
        assert_covers(&left.widen(&right, &system(rng, shape, false), fuel), &both, &format!("seed {seed}: widen"));
        let common = points(&[&first[..], &second[..]].concat());
        assert_covers(&left.narrow(&right, fuel), &common, &format!("seed {seed}: narrow"));
        if left.includes(&right, fuel) {
            assert_covers(&left, &other, &format!("seed {seed}: includes"));
        }
        let objective = form(rng, shape);
        if let Some(least) = left.minimum(&objective, fuel) {
            assert!(inside.iter().all(|point| value(&objective, point) >= least), "seed {seed}: minimum");
        }
        let mut shadow = left.clone();
        shadow.retain(&|var| var != Var(1), fuel);
        let moved: Vec<Point> = inside.iter().map(|&[x, _, z]| [x, 99, z]).collect();
        assert_covers(&shadow, &moved, &format!("seed {seed}: retain"));
        let bindings = [(Var(0), form(rng, Shape::Small)), (Var(2), form(rng, Shape::Octagonal))];
        let mut image = left.clone();
        image.assign(&bindings, &|_| true, fuel);
        let map = |point: &Point| [value(&bindings[0].1, point), point[1], value(&bindings[1].1, point)];
        assert_covers(&image, &inside.iter().map(map).collect::<Vec<_>>(), &format!("seed {seed}: assign"));
    }
}

#[test]
fn no_operation_loses_a_point() {
    loses_no_point::<Intervals>();
    loses_no_point::<Octagon>();
    loses_no_point::<Polyhedron>();
}

/// On constraints of its own shape, a weakly relational domain is exact over the integers.
fn is_exact_on<D: Domain>(shape: Shape) {
    for seed in 0..ROUNDS {
        let (rng, fuel) = (&mut Rng::with_seed(seed), &mut plenty());
        let (first, second) = (system(rng, shape, true), system(rng, shape, true));
        let (left, right) = (D::from_constraints(&first, fuel), D::from_constraints(&second, fuel));
        let (inside, other) = (points(&first), points(&second));
        assert_eq!(left.is_bottom(), inside.is_empty(), "seed {seed}");
        assert_eq!(left.includes(&right, fuel), other.iter().all(|point| inside.contains(point)), "seed {seed}");
        let objective = form(rng, shape);
        let least = inside.iter().chain(&other).map(|point| value(&objective, point)).min().unwrap_or(i128::MAX);
        assert_eq!(left.join(&right, fuel).minimum(&objective, fuel), Some(least), "seed {seed}");
        let listed = left.constraints();
        assert!(left.includes(&D::from_constraints(&listed, fuel), fuel), "seed {seed}");
        for index in 0..listed.len() {
            let rest = [&listed[..index], &listed[index + 1..]].concat();
            let needed = !Polyhedron::from_constraints(&rest, fuel).entails(&(&listed[index] * 2), fuel);
            assert!(needed, "seed {seed}: {index} of {listed:?} is redundant");
        }
    }
}

#[test]
fn intervals_and_octagons_are_exact_on_their_shapes() {
    is_exact_on::<Intervals>(Shape::Box);
    is_exact_on::<Octagon>(Shape::Octagonal);
}

#[test]
fn polyhedra_keep_exactly_the_points_of_their_constraints() {
    for (seed, shape) in (0..2 * ROUNDS).zip(SHAPES.into_iter().cycle()) {
        let (rng, fuel) = (&mut Rng::with_seed(seed), &mut plenty());
        let constraints = system(rng, shape, seed % 3 == 0);
        let state = Polyhedron::from_constraints(&constraints, fuel);
        assert!(constraints.iter().all(|constraint| state.entails(constraint, fuel)), "seed {seed}");
        if shape != Shape::Huge {
            assert_eq!(points(&state.constraints()), points(&constraints), "seed {seed}");
        }
    }
}

#[test]
fn a_hull_of_points_has_their_minimum_in_every_direction() {
    for seed in 0..ROUNDS {
        let (rng, fuel) = (&mut Rng::with_seed(seed), &mut plenty());
        let radius = [2, 1 << 20, 1 << 62][seed as usize % 3];
        let corners: Vec<Point> = (0..rng.usize(1..9)).map(|_| [(); 3].map(|()| rng.i128(-radius..=radius))).collect();
        let mut hull = Polyhedron::bottom();
        for corner in &corners {
            let mut single = Polyhedron::top();
            single.assign(&vars().zip(corner.map(Linear::from)).collect::<Vec<_>>(), &|_| true, fuel);
            hull = hull.join(&single, fuel);
            assert!(hull.includes(&single, fuel), "seed {seed}");
        }
        let mut shadow = hull.clone();
        shadow.retain(&|var| var != Var(0), fuel);
        for objective in (0..20).map(|_| form(rng, Shape::Small)) {
            let least = corners.iter().map(|corner| value(&objective, corner)).min();
            assert_eq!(hull.minimum(&objective, fuel), least, "seed {seed}");
            assert_eq!(shadow.minimum(&objective, fuel), least.filter(|_| objective.coefficient(Var(0)) == 0));
        }
    }
}

fn widening_ends<D: Domain>() {
    for seed in 0..ROUNDS / 5 {
        let (rng, fuel) = (&mut Rng::with_seed(seed), &mut plenty());
        let thresholds = system(rng, Shape::Octagonal, false);
        let step: Vec<(Var, Linear)> = vars().map(|var| (var, form(rng, Shape::Octagonal))).collect();
        let mut state = D::from_constraints(&system(rng, Shape::Small, true), fuel);
        let is_stable = (0..40).any(|_| {
            let mut next = state.clone();
            next.assign(&step, &|_| true, fuel);
            let is_stable = state.includes(&next, fuel);
            state = state.widen(&next, &thresholds, fuel);
            is_stable
        });
        assert!(is_stable, "seed {seed}");
    }
}

#[test]
fn every_widening_ends() {
    widening_ends::<Intervals>();
    widening_ends::<Octagon>();
    widening_ends::<Polyhedron>();
}

#[test]
fn projection_lies_between_the_integer_and_the_rational_shadow() {
    for (seed, shape) in (0..2 * ROUNDS).zip(SHAPES.into_iter().cycle()) {
        let (rng, fuel) = (&mut Rng::with_seed(seed), &mut plenty());
        let constraints = system(rng, shape, seed % 3 == 0);
        let keep = |var: Var| var.0 > u32::from(seed % 5 < 2);
        let projected = project(constraints.clone(), &keep, fuel);
        assert!(projected.iter().flat_map(Linear::vars).all(keep), "seed {seed}");
        assert!(points(&constraints).iter().all(|point| holds(&projected, point)), "seed {seed}");
        let hasty = project(constraints.clone(), &keep, &mut Fuel::new(seed % 20));
        assert!(hasty.iter().flat_map(Linear::vars).all(keep), "seed {seed}");
        assert!(points(&constraints).iter().all(|point| holds(&hasty, point)), "seed {seed}");
        if shape != Shape::Huge {
            let mut shadow = Polyhedron::from_constraints(&constraints, fuel);
            shadow.retain(&keep, fuel);
            assert_covers(&shadow, &points(&projected), &format!("seed {seed}: the polyhedron"));
        }
    }
}

#[test]
fn a_polyhedron_with_too_many_vertices_stays_sound() {
    let (fuel, vars) = (&mut plenty(), || (0..12).map(|index| Linear::from(Var(index))));
    let cube = |side: i128| vars().flat_map(|var| [var.at_least(0), var.at_most(side)]).collect::<Vec<_>>();
    let small = Polyhedron::from_constraints(&cube(1), fuel);
    let joined = small.join(&Polyhedron::from_constraints(&cube(2), fuel), fuel);
    assert!(vars().all(|var| joined.minimum(&-var, fuel) == Some(-2)));
}
