//! Published constrained problems. A check passes where its value is at most zero.
//!
//! The g problems are from Liang and others, "Problem Definitions and Evaluation Criteria for the
//! CEC 2006 Special Session on Constrained Real-Parameter Optimization". The spring is Arora's, the
//! speed reducer Golinski's, the welded beam Ragsdell and Phillips's, the pressure vessel
//! Sandgren's with continuous plates, and the three-bar truss Nowacki's.

use std::f64::consts::{FRAC_PI_4, PI, SQRT_2};

/// A problem: its ranges, its checks' values with the cost last, and the least known cost.
pub(super) struct Published {
    pub(super) ranges: Vec<[f64; 2]>,
    pub(super) values: fn(&[f64]) -> Vec<f64>,
    pub(super) best: f64,
}

pub(super) fn named(name: &str) -> Option<Published> {
    let of =
        |ranges: &[&[[f64; 2]]], values, best| Published { ranges: ranges.concat(), values, best };
    Some(match name {
        "g1" => of(&[&[[0.0, 1.0]; 9], &[[0.0, 100.0]; 3], &[[0.0, 1.0]]], g1, -15.0),
        "g4" => of(&[&[[78.0, 102.0], [33.0, 45.0]], &[[27.0, 45.0]; 3]], g4, -30665.539),
        "g6" => of(&[&[[13.0, 100.0], [0.0, 100.0]]], g6, -6961.814),
        "g7" => of(&[&[[-10.0, 10.0]; 10]], g7, 24.306),
        "g8" => of(&[&[[0.0, 10.0]; 2]], g8, -0.095825),
        "g9" => of(&[&[[-10.0, 10.0]; 7]], g9, 680.630),
        "g10" => of(&[&[[100.0, 1e4]], &[[1e3, 1e4]; 2], &[[10.0, 1e3]; 5]], g10, 7049.248),
        "g18" => of(&[&[[-10.0, 10.0]; 8], &[[0.0, 20.0]]], g18, -0.866025),
        "g24" => of(&[&[[0.0, 3.0], [0.0, 4.0]]], g24, -5.508013),
        "spring" => of(&[&[[0.05, 2.0], [0.25, 1.3], [2.0, 15.0]]], spring, 0.012665),
        "reducer" => {
            let gears = [[2.6, 3.6], [0.7, 0.8], [17.0, 28.0]];
            of(&[&gears, &[[7.3, 8.3]; 2], &[[2.9, 3.9], [5.0, 5.5]]], reducer, 2994.47)
        }
        "beam" => of(&[&[[0.1, 2.0], [0.1, 10.0], [0.1, 10.0], [0.1, 2.0]]], beam, 1.724852),
        "vessel" => of(&[&[[0.0625, 6.1875]; 2], &[[10.0, 200.0]; 2]], vessel, 5885.33),
        "truss" => of(&[&[[0.0, 1.0]; 2]], truss, 263.896),
        _ => return None,
    })
}

fn named_values<const N: usize>(x: &[f64]) -> [f64; N] {
    std::array::from_fn(|k| x[k])
}

fn square(x: f64) -> f64 {
    x * x
}

fn g1(x: &[f64]) -> Vec<f64> {
    let pairs =
        [(0, 1), (0, 2), (1, 2)].map(|(i, j)| 2.0 * (x[i] + x[j]) + x[9 + i] + x[9 + j] - 10.0);
    let singles = [0, 1, 2].map(|i| x[9 + i] - 8.0 * x[i]);
    let doubles = [0, 1, 2].map(|i| x[9 + i] - 2.0 * x[3 + 2 * i] - x[4 + 2 * i]);
    let cost = 5.0 * x[..4].iter().map(|v| v - v * v).sum::<f64>() - x[4..].iter().sum::<f64>();
    [&pairs[..], &singles, &doubles, &[cost]].concat()
}

fn g4(x: &[f64]) -> Vec<f64> {
    let [a, b, c, d, e] = named_values(x);
    let u = 85.334407 + 0.0056858 * b * e + 0.0006262 * a * d - 0.0022053 * c * e;
    let v = 80.51249 + 0.0071317 * b * e + 0.0029955 * a * b + 0.0021813 * c * c;
    let w = 9.300961 + 0.0047026 * c * e + 0.0012547 * a * c + 0.0019085 * c * d;
    let cost = 5.3578547 * c * c + 0.8356891 * a * e + 37.293239 * a - 40792.141;
    vec![u - 92.0, -u, v - 110.0, 90.0 - v, w - 25.0, 20.0 - w, cost]
}

fn g6(x: &[f64]) -> Vec<f64> {
    let [a, b] = named_values(x);
    let cost = (a - 10.0).powi(3) + (b - 20.0).powi(3);
    vec![100.0 - square(a - 5.0) - square(b - 5.0), square(a - 6.0) + square(b - 5.0) - 82.81, cost]
}

fn g7(x: &[f64]) -> Vec<f64> {
    let [a, b, c, d, e, f, g, h, i, j] = named_values(x);
    let bowls = [
        (1.0, c - 10.0),
        (4.0, d - 5.0),
        (1.0, e - 3.0),
        (2.0, f - 1.0),
        (5.0, g),
        (7.0, h - 11.0),
        (2.0, i - 10.0),
        (1.0, j - 7.0),
    ];
    let bowls: f64 = bowls.iter().map(|(weight, offset)| weight * offset * offset).sum();
    vec![
        4.0 * a + 5.0 * b - 3.0 * g + 9.0 * h - 105.0,
        10.0 * a - 8.0 * b - 17.0 * g + 2.0 * h,
        -8.0 * a + 2.0 * b + 5.0 * i - 2.0 * j - 12.0,
        3.0 * square(a - 2.0) + 4.0 * square(b - 3.0) + 2.0 * c * c - 7.0 * d - 120.0,
        5.0 * a * a + 8.0 * b + square(c - 6.0) - 2.0 * d - 40.0,
        a * a + 2.0 * square(b - 2.0) - 2.0 * a * b + 14.0 * e - 6.0 * f,
        0.5 * square(a - 8.0) + 2.0 * square(b - 4.0) + 3.0 * e * e - f - 30.0,
        -3.0 * a + 6.0 * b + 12.0 * square(i - 8.0) - 7.0 * j,
        a * a + b * b + a * b - 14.0 * a - 16.0 * b + bowls + 45.0,
    ]
}

fn g8(x: &[f64]) -> Vec<f64> {
    let [a, b] = named_values(x);
    let cost =
        -(2.0 * PI * a).sin().powi(3) * (2.0 * PI * b).sin() / (a.powi(3) * (a + b)).max(1e-30);
    vec![a * a - b + 1.0, 1.0 - a + square(b - 4.0), cost]
}

fn g9(x: &[f64]) -> Vec<f64> {
    let [a, b, c, d, e, f, g] = named_values(x);
    let bowls = square(a - 10.0) + 5.0 * square(b - 12.0) + c.powi(4) + 3.0 * square(d - 11.0);
    vec![
        2.0 * a * a + 3.0 * b.powi(4) + c + 4.0 * d * d + 5.0 * e - 127.0,
        7.0 * a + 3.0 * b + 10.0 * c * c + d - e - 282.0,
        23.0 * a + b * b + 6.0 * f * f - 8.0 * g - 196.0,
        4.0 * a * a + b * b - 3.0 * a * b + 2.0 * c * c + 5.0 * f - 11.0 * g,
        bowls + 10.0 * e.powi(6) + 7.0 * f * f + g.powi(4) - 4.0 * f * g - 10.0 * f - 8.0 * g,
    ]
}

fn g10(x: &[f64]) -> Vec<f64> {
    let [a, b, c, d, e, f, g, h] = named_values(x);
    vec![
        0.0025 * (d + f) - 1.0,
        0.0025 * (e + g - d) - 1.0,
        0.01 * (h - e) - 1.0,
        833.33252 * d + 100.0 * a - a * f - 83333.333,
        1250.0 * (e - d) + b * (d - g),
        1_250_000.0 - 2500.0 * e + c * (e - h),
        a + b + c,
    ]
}

fn g18(x: &[f64]) -> Vec<f64> {
    let [a, b, c, d, e, f, g, h, i] = named_values(x);
    let sides = [
        [c, d],
        [0.0, i],
        [e, f],
        [a, b - i],
        [a - e, b - f],
        [a - g, b - h],
        [c - e, d - f],
        [c - g, d - h],
        [g, h - i],
    ];
    let areas = [b * c - a * d, -c * i, e * i, f * g - e * h];
    let cost = areas.iter().sum::<f64>() / 2.0;
    [&sides.map(|[across, up]| across * across + up * up - 1.0)[..], &areas, &[cost]].concat()
}

fn g24(x: &[f64]) -> Vec<f64> {
    let [a, b] = named_values(x);
    vec![b - 2.0 * square(a * (a - 2.0)) - 2.0, b - 4.0 * square((a - 1.0) * (a - 3.0)), -a - b]
}

fn spring(x: &[f64]) -> Vec<f64> {
    let [wire, coil, turns] = named_values(x);
    let stress = (4.0 * coil - wire) * coil / (12566.0 * wire.powi(3) * (coil - wire));
    vec![
        1.0 - coil.powi(3) * turns / (71785.0 * wire.powi(4)),
        stress + 1.0 / (5108.0 * wire * wire) - 1.0,
        1.0 - 140.45 * wire / (coil * coil * turns),
        (wire + coil) / 1.5 - 1.0,
        (turns + 2.0) * coil * wire * wire,
    ]
}

fn reducer(x: &[f64]) -> Vec<f64> {
    let [width, module, teeth, span, far_span, shaft, far_shaft] = named_values(x);
    let gear = module * teeth;
    let bending = |span: f64, shaft: f64| 1.93 * span.powi(3) / (gear * shaft.powi(4)) - 1.0;
    let load = |span: f64, torque: f64| (square(745.0 * span / gear) + torque).sqrt();
    let weight =
        |span: f64, shaft: f64| shaft * shaft * (7.4777 * shaft + FRAC_PI_4 * span - 1.508 * width);
    let gears =
        FRAC_PI_4 * width * module * module * (3.3333 * teeth * teeth + 14.9334 * teeth - 43.0934);
    vec![
        27.0 / (width * module * gear) - 1.0,
        397.5 / (width * gear * gear) - 1.0,
        bending(span, shaft),
        bending(far_span, far_shaft),
        load(span, 16.9e6) / (110.0 * shaft.powi(3)) - 1.0,
        load(far_span, 157.5e6) / (85.0 * far_shaft.powi(3)) - 1.0,
        gear / 40.0 - 1.0,
        5.0 * module / width - 1.0,
        width / (12.0 * module) - 1.0,
        (1.5 * shaft + 1.9) / span - 1.0,
        (1.1 * far_shaft + 1.9) / far_span - 1.0,
        gears + weight(span, shaft) + weight(far_span, far_shaft),
    ]
}

fn beam(x: &[f64]) -> Vec<f64> {
    let [weld, lap, height, width] = named_values(x);
    let (load, length, young, shear) = (6000.0, 14.0, 30e6, 12e6);
    let radius = (lap / 2.0).hypot((weld + height) / 2.0);
    let inertia = 2.0 * SQRT_2 * weld * lap * (lap * lap / 12.0 + square((weld + height) / 2.0));
    let (direct, twist) =
        (load / (SQRT_2 * weld * lap), load * (length + lap / 2.0) * radius / inertia);
    let taper = 1.0 - height / (2.0 * length) * f64::sqrt(young / (4.0 * shear));
    let buckling = 4.013 * young * height * width.powi(3) / 6.0 / (length * length) * taper;
    let bar = 0.04811 * height * width * (length + lap);
    vec![
        (direct * direct + direct * twist * lap / radius + twist * twist).sqrt() - 13600.0,
        6.0 * load * length / (width * height * height) - 30000.0,
        weld - width,
        0.10471 * weld * weld + bar - 5.0,
        0.125 - weld,
        4.0 * load * length.powi(3) / (young * height.powi(3) * width) - 0.25,
        load - buckling,
        1.10471 * weld * weld * lap + bar,
    ]
}

fn vessel(x: &[f64]) -> Vec<f64> {
    let [shell, head, radius, length] = named_values(x);
    let plates = 0.6224 * shell * radius * length + 1.7781 * head * radius * radius;
    vec![
        0.0193 * radius - shell,
        0.00954 * radius - head,
        1_296_000.0 - PI * radius * radius * (length + 4.0 / 3.0 * radius),
        plates + shell * shell * (3.1661 * length + 19.84 * radius),
    ]
}

fn truss(x: &[f64]) -> Vec<f64> {
    let [outer, middle] = named_values(x);
    let stiffness = (SQRT_2 * outer * outer + 2.0 * outer * middle).max(1e-30);
    vec![
        (SQRT_2 * outer + middle) / stiffness - 1.0,
        middle / stiffness - 1.0,
        1.0 / (outer + SQRT_2 * middle) - 1.0,
        100.0 * (2.0 * SQRT_2 * outer + middle),
    ]
}
