use super::Rect;

/// An area made of rectangles that are never empty and never overlap.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Region {
    rects: Vec<Rect>,
}

impl Region {
    /// Past this many rectangles, drawing a little too much is cheaper than being exact.
    pub const SIMPLE: usize = 64;

    pub fn rects(&self) -> &[Rect] {
        &self.rects
    }

    pub fn is_empty(&self) -> bool {
        self.rects.is_empty()
    }

    pub fn bounds(&self) -> Rect {
        self.rects.iter().copied().fold(Rect::EMPTY, Rect::union)
    }

    pub fn add(&mut self, rect: Rect) {
        if rect.is_empty() || self.rects.iter().any(|held| held.encloses(rect)) {
            return;
        }

        self.subtract(rect);
        self.rects.push(rect);
    }

    /// Adds `rect`, and becomes the bounding box rather than grow past [`Self::SIMPLE`].
    pub fn add_roughly(&mut self, rect: Rect) {
        self.add(rect);
        if self.rects.len() > Self::SIMPLE {
            *self = self.bounds().into();
        }
    }

    pub fn subtract(&mut self, hole: Rect) {
        if !self.rects.iter().any(|rect| rect.overlaps(hole)) {
            return;
        }

        let mut kept = Vec::with_capacity(self.rects.len() + 3);
        for &rect in &self.rects {
            let cut = rect.intersection(hole);
            if cut.is_empty() {
                kept.push(rect);
                continue;
            }

            // The pieces above and below keep the full width, as rows are what gets drawn.
            let pieces = [
                Rect { bottom: cut.top, ..rect },
                Rect { left: rect.left, right: cut.left, ..cut },
                Rect { left: cut.right, right: rect.right, ..cut },
                Rect { top: cut.bottom, ..rect },
            ];
            kept.extend(pieces.into_iter().filter(|piece| !piece.is_empty()));
        }
        self.rects = kept;
    }

    pub fn without(&self, other: &Self) -> Self {
        let mut rest = self.clone();
        for hole in &other.rects {
            rest.subtract(*hole);
        }
        rest
    }

    pub fn clipped(&self, clip: Rect) -> Self {
        Self { rects: self.within(clip).collect() }
    }

    pub fn intersection(&self, other: &Self) -> Self {
        Self { rects: other.rects.iter().flat_map(|clip| self.within(*clip)).collect() }
    }

    /// For a mapping that keeps rectangles apart, as turning does.
    pub fn mapped(&self, map: impl Fn(Rect) -> Rect) -> Self {
        Self { rects: self.rects.iter().copied().map(map).collect() }
    }

    pub fn area(&self) -> u64 {
        self.rects.iter().map(|rect| rect.width() as u64 * rect.height() as u64).sum()
    }

    /// The parts that lie inside `clip`.
    pub fn within(&self, clip: Rect) -> impl Iterator<Item = Rect> {
        self.rects.iter().map(move |rect| rect.intersection(clip)).filter(|part| !part.is_empty())
    }
}

impl From<Rect> for Region {
    fn from(rect: Rect) -> Self {
        Self { rects: if rect.is_empty() { Vec::new() } else { vec![rect] } }
    }
}

impl FromIterator<Rect> for Region {
    fn from_iter<I: IntoIterator<Item = Rect>>(rects: I) -> Self {
        let mut region = Self::default();
        for rect in rects {
            region.add(rect);
        }
        region
    }
}
