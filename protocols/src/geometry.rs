//! Rectangles as Android has them. All arithmetic saturates, as the numbers may be a client's.

/// A width and a height.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Size {
    pub width: i32,
    pub height: i32,
}

impl Size {
    pub const fn new(width: i32, height: i32) -> Self {
        Self { width, height }
    }
}

/// Depths, measured inwards from the four edges of a rectangle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Insets {
    pub left: i32,
    pub top: i32,
    pub right: i32,
    pub bottom: i32,
}

impl Insets {
    pub const NONE: Self = Self::even(0);

    pub const fn new(left: i32, top: i32, right: i32, bottom: i32) -> Self {
        Self { left, top, right, bottom }
    }

    /// The same depth on every side.
    pub const fn even(depth: i32) -> Self {
        Self::new(depth, depth, depth, depth)
    }

    /// The deeper of the two on each side.
    pub fn max(self, other: Self) -> Self {
        Self {
            left: self.left.max(other.left),
            top: self.top.max(other.top),
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        }
    }
}

/// A rectangle whose right and bottom edges are exclusive.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Rect {
    pub left: i32,
    pub top: i32,
    pub right: i32,
    pub bottom: i32,
}

impl Rect {
    pub const EMPTY: Self = Self::new(0, 0, 0, 0);

    pub const fn new(left: i32, top: i32, right: i32, bottom: i32) -> Self {
        Self { left, top, right, bottom }
    }

    /// The rectangle of this size whose top left corner is at `x`, `y`.
    pub const fn at(x: i32, y: i32, size: Size) -> Self {
        Self::new(x, y, x.saturating_add(size.width), y.saturating_add(size.height))
    }

    pub const fn width(self) -> i32 {
        self.right.saturating_sub(self.left)
    }

    pub const fn height(self) -> i32 {
        self.bottom.saturating_sub(self.top)
    }

    pub const fn size(self) -> Size {
        Size::new(self.width(), self.height())
    }

    pub const fn is_empty(self) -> bool {
        self.left >= self.right || self.top >= self.bottom
    }

    pub const fn contains(self, x: i32, y: i32) -> bool {
        self.left <= x && x < self.right && self.top <= y && y < self.bottom
    }

    /// Whether no edge of `other` lies outside this rectangle.
    pub const fn encloses(self, other: Self) -> bool {
        self.left <= other.left && self.top <= other.top && self.right >= other.right && self.bottom >= other.bottom
    }

    pub fn overlaps(self, other: Self) -> bool {
        !self.intersection(other).is_empty()
    }

    /// The common part. Its edges cross where there is none.
    pub fn intersection(self, other: Self) -> Self {
        Self {
            left: self.left.max(other.left),
            top: self.top.max(other.top),
            right: self.right.min(other.right),
            bottom: self.bottom.min(other.bottom),
        }
    }

    /// The smallest rectangle around both. An empty one counts for nothing.
    pub fn union(self, other: Self) -> Self {
        if other.is_empty() {
            return self;
        }
        if self.is_empty() {
            return other;
        }

        Self {
            left: self.left.min(other.left),
            top: self.top.min(other.top),
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        }
    }

    pub const fn offset(self, x: i32, y: i32) -> Self {
        Self {
            left: self.left.saturating_add(x),
            top: self.top.saturating_add(y),
            right: self.right.saturating_add(x),
            bottom: self.bottom.saturating_add(y),
        }
    }

    pub const fn shrink(self, by: Insets) -> Self {
        Self {
            left: self.left.saturating_add(by.left),
            top: self.top.saturating_add(by.top),
            right: self.right.saturating_sub(by.right),
            bottom: self.bottom.saturating_sub(by.bottom),
        }
    }

    pub const fn grow(self, by: Insets) -> Self {
        Self {
            left: self.left.saturating_sub(by.left),
            top: self.top.saturating_sub(by.top),
            right: self.right.saturating_add(by.right),
            bottom: self.bottom.saturating_add(by.bottom),
        }
    }
}

impl From<Size> for Rect {
    fn from(size: Size) -> Self {
        Self::at(0, 0, size)
    }
}

/// JSON and TOML spell these types as arrays.
macro_rules! as_array {
    ($type:ident: $($field:ident),*) => {
        #[cfg(feature = "serde")]
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_seq([$(self.$field),*])
            }
        }

        #[cfg(feature = "serde")]
        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                match Vec::<i32>::deserialize(deserializer)?[..] {
                    [$($field),*] => Ok(Self { $($field),* }),
                    _ => Err(serde::de::Error::custom(concat!("expected [", stringify!($($field),*), "]"))),
                }
            }
        }
    };
}

as_array!(Size: width, height);
as_array!(Insets: left, top, right, bottom);
as_array!(Rect: left, top, right, bottom);
