//! Blurring what is behind a layer: shrink it, run three box filters, and stretch it back.

use super::patch::Patch;
use crate::geometry::Rect;
use crate::scene::blur_plan;

/// Red, green and blue, each with eight further bits.
type Cell = [u32; 3];

pub(super) fn blur(source: &Patch, area: Rect, radius: i32) -> Patch {
    let plan = blur_plan(radius);
    let (mut cells, mut width) = shrink(source, plan.cell as usize);

    // Each pass also swaps rows and columns, so six make three along each axis.
    for _ in 0..6 {
        (cells, width) = (filter_rows(&cells, width, plan.box_radius as usize), cells.len() / width);
    }

    stretch(&cells, width, plan.cell, source.area, area)
}

fn shrink(source: &Patch, cell: usize) -> (Vec<Cell>, usize) {
    let stride = source.area.width() as usize;
    let width = stride.div_ceil(cell);
    let mut cells = Vec::new();

    for rows in source.pixels.chunks(stride * cell) {
        let mut sums = vec![([0; 3], 0); width];
        for row in rows.chunks(stride) {
            for ((sum, count), run) in sums.iter_mut().zip(row.chunks(cell)) {
                run.iter().for_each(|pixel| {
                    *sum = [sum[0] + (pixel >> 16 & 0xff), sum[1] + (pixel >> 8 & 0xff), sum[2] + (pixel & 0xff)];
                });

                *count += run.len() as u32;
            }
        }

        cells.extend(sums.into_iter().map(|(sum, count): (Cell, u32)| sum.map(|channel| (channel << 8) / count)));
    }
    (cells, width)
}

/// Averages along each row, repeating the cells at its ends, and returns the result transposed.
fn filter_rows(cells: &[Cell], width: usize, radius: usize) -> Vec<Cell> {
    let height = cells.len() / width;
    let count = 2 * radius as u32 + 1;
    let mut filtered = vec![[0; 3]; cells.len()];

    for (y, row) in cells.chunks(width).enumerate() {
        let padded = |index: usize| row[index.saturating_sub(radius).min(width - 1)];
        let mut sum: Cell = std::array::from_fn(|channel| (0..2 * radius).map(|index| padded(index)[channel]).sum());

        for x in 0..width {
            let entering = padded(x + 2 * radius);
            let leaving = padded(x);
            let full: Cell = std::array::from_fn(|channel| sum[channel] + entering[channel]);
            filtered[x * height + y] = full.map(|channel| channel / count);
            sum = std::array::from_fn(|channel| full[channel] - leaving[channel]);
        }
    }
    filtered
}

fn stretch(cells: &[Cell], width: usize, cell: i32, source: Rect, area: Rect) -> Patch {
    // The two cells around a pixel's middle, and the second's share in 256ths.
    let neighbours = |offset: i32, count: usize| {
        let position = ((2 * offset + 1) * 128 / cell - 128).max(0) as usize;
        ((position >> 8).min(count - 1), ((position >> 8) + 1).min(count - 1), position as u32 & 0xff)
    };

    let mix = |a: Cell, b: Cell, share: u32| -> Cell {
        std::array::from_fn(|channel| (a[channel] * (256 - share) + b[channel] * share) >> 8)
    };

    let columns: Vec<_> = (area.left..area.right).map(|x| neighbours(x - source.left, width)).collect();
    let mut patch = Patch::blank(area);

    for (row, y) in patch.pixels.chunks_mut(columns.len()).zip(area.top..) {
        let (above, below, share) = neighbours(y - source.top, cells.len() / width);
        let between: Vec<Cell> =
            (0..width).map(|x| mix(cells[above * width + x], cells[below * width + x], share)).collect();

        for (pixel, &(left, right, share)) in row.iter_mut().zip(&columns) {
            let [red, green, blue] = mix(between[left], between[right], share).map(|channel| (channel + 128) >> 8);
            *pixel = red << 16 | green << 8 | blue;
        }
    }
    patch
}
