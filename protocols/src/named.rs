//! Enums and flag sets that have a number on the wire and a lower-case name in JSON.

/// Declares an enum whose first variant is its default.
macro_rules! named_enum {
    (
        $(#[$meta:meta])*
        pub enum $type:ident {
            $(#[$first_meta:meta])* $first:ident = ($first_value:literal, $first_name:literal),
            $($(#[$variant_meta:meta])* $variant:ident = ($value:literal, $name:literal),)*
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[non_exhaustive]
        pub enum $type {
            $(#[$first_meta])*
            #[default]
            #[cfg_attr(feature = "serde", serde(rename = $first_name))]
            $first = $first_value,
            $(
                $(#[$variant_meta])*
                #[cfg_attr(feature = "serde", serde(rename = $name))]
                $variant = $value,
            )*
        }

        impl $type {
            /// Every variant that this version knows.
            pub const ALL: &[Self] = &[Self::$first, $(Self::$variant),*];

            /// The variant with this number on the wire.
            pub fn from_wire(value: u32) -> Option<Self> {
                Self::ALL.iter().copied().find(|variant| *variant as u32 == value)
            }

            /// The name in the XML and in JSON.
            pub fn name(self) -> &'static str {
                match self {
                    Self::$first => $first_name,
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

/// Declares a set of flags that JSON spells as a list of names.
macro_rules! named_flags {
    ($(#[$meta:meta])* pub struct $type:ident { $($flags:tt)* }) => {
        bitflags::bitflags! {
            $(#[$meta])*
            #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
            pub struct $type: u32 { $($flags)* }
        }

        #[cfg(feature = "serde")]
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_seq(self.iter_names().map(|(name, _)| name.to_lowercase()))
            }
        }

        #[cfg(feature = "serde")]
        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let names = Vec::<String>::deserialize(deserializer)?;
                names.iter().map(|name| $crate::named::flag::<Self>(name).map_err(serde::de::Error::custom)).collect()
            }
        }
    };
}

#[cfg(feature = "serde")]
pub(crate) fn flag<F: bitflags::Flags>(name: &str) -> Result<F, String> {
    F::from_name(&name.to_uppercase()).ok_or_else(|| {
        let known: Vec<_> = F::FLAGS.iter().map(|flag| flag.name().to_lowercase()).collect();
        format!("unknown name {name:?}, expected one of: {}", known.join(", "))
    })
}
