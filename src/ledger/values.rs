//! What goes into a query and what comes out, for either database.

use std::borrow::Cow;

use rusqlite::types::{Assign, FromSql, FromSqlError, FromSqlResult, ToSql, ValueRef};

use super::{LedgerError, Result};
use crate::record::RecordId;

/// A null has a type too, since PostgreSQL cannot always tell it from the query. A flag is 0 or 1.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Value<'a> {
    Integer(Option<i64>),
    Text(Option<Cow<'a, str>>),
    Blob(Option<Cow<'a, [u8]>>),
}

impl<'a> Value<'a> {
    pub fn text(text: Option<&'a str>) -> Self {
        Self::Text(text.map(Cow::Borrowed))
    }

    pub fn flag(flag: bool) -> Self {
        Self::Integer(Some(flag.into()))
    }

    pub fn to_static(&self) -> Value<'static> {
        match self {
            Self::Integer(number) => Value::Integer(*number),
            Self::Text(text) => Value::Text(text.as_deref().map(|text| text.to_owned().into())),
            Self::Blob(bytes) => Value::Blob(bytes.as_deref().map(|bytes| bytes.to_vec().into())),
        }
    }

    /// Roughly the bytes that it takes in memory.
    pub fn size(&self) -> usize {
        match self.as_sqlite() {
            ValueRef::Text(bytes) | ValueRef::Blob(bytes) => size_of::<Self>() + bytes.len(),
            _ => size_of::<Self>(),
        }
    }

    fn as_sqlite(&self) -> ValueRef<'_> {
        match self {
            Self::Integer(Some(number)) => ValueRef::Integer(*number),
            Self::Text(Some(text)) => ValueRef::Text(text.as_bytes()),
            Self::Blob(Some(bytes)) => ValueRef::Blob(bytes),
            _ => ValueRef::Null,
        }
    }
}

impl ToSql for Value<'_> {
    fn to_sql(&self, place: Assign<'_>) -> rusqlite::Result<()> {
        self.as_sqlite().to_sql(place)
    }
}

pub(super) trait Param {
    const NULL: Value<'static>;

    fn value(&self) -> Value<'_>;
}

macro_rules! params_of_kind {
    ($kind:ident, $convert:expr, $($type:ty),+) => {$(
        impl Param for $type {
            const NULL: Value<'static> = Value::$kind(None);

            fn value(&self) -> Value<'_> {
                Value::$kind(Some($convert(self)))
            }
        }
    )+};
}

fn integer(number: &(impl Into<i64> + Copy)) -> i64 {
    (*number).into()
}

fn text(text: &(impl AsRef<str> + ?Sized)) -> Cow<'_, str> {
    text.as_ref().into()
}

fn blob(bytes: &(impl AsRef<[u8]> + ?Sized)) -> Cow<'_, [u8]> {
    bytes.as_ref().into()
}

params_of_kind!(Integer, integer, bool, u8, u32, i64);
params_of_kind!(Text, text, str, String);
params_of_kind!(Blob, blob, [u8], [u8; 16], Vec<u8>);

impl Param for RecordId {
    const NULL: Value<'static> = Value::Text(None);

    fn value(&self) -> Value<'_> {
        self.as_str().value()
    }
}

impl FromSql for RecordId {
    fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
        value.as_str()?.parse().map_err(|error| FromSqlError::Other(Box::new(error)))
    }
}

impl<T: Param + ?Sized> Param for &T {
    const NULL: Value<'static> = T::NULL;

    fn value(&self) -> Value<'_> {
        T::value(self)
    }
}

impl<T: Param> Param for Option<T> {
    const NULL: Value<'static> = T::NULL;

    fn value(&self) -> Value<'_> {
        self.as_ref().map_or(T::NULL, T::value)
    }
}

/// All that a query is given: a tuple, a short array, or a slice of values.
pub(super) trait Params {
    fn values(&self) -> impl AsRef<[Value<'_>]>;
}

impl Params for &[Value<'_>] {
    fn values(&self) -> impl AsRef<[Value<'_>]> {
        *self
    }
}

impl Params for [Value<'_>; 0] {
    fn values(&self) -> impl AsRef<[Value<'_>]> {
        &self[..]
    }
}

// One implementation for all lengths would leave `[]` without a type.
macro_rules! arrays {
    ($($length:literal)+) => {$(
        impl<T: Param> Params for [T; $length] {
            fn values(&self) -> impl AsRef<[Value<'_>]> {
                self.each_ref().map(T::value)
            }
        }
    )+};
}
arrays!(1 2 3 4);

pub(super) enum Row<'a> {
    Sqlite(&'a rusqlite::Row<'a>),
    Postgres(&'a [Value<'static>]),
}

impl Row<'_> {
    pub fn get<T: FromSql>(&self, column: usize) -> Result<T> {
        let value = match self {
            Self::Sqlite(row) => return Ok(row.get(column)?),
            Self::Postgres(values) => values.get(column).map_or(ValueRef::Null, Value::as_sqlite),
        };
        T::column_result(value)
            .map_err(|error| LedgerError::Damaged(format!("column {column} of a row: {error}")))
    }
}

/// For a tuple of this length and each shorter one.
macro_rules! tuples {
    () => {};
    ($first:ident $($rest:ident)*) => {
        tuples!(@one $first $($rest)*);
        tuples!($($rest)*);
    };
    (@one $($type:ident)+) => {
        impl<$($type: Param),+> Params for ($($type,)+) {
            #[expect(non_snake_case, reason = "each member is named after its type")]
            fn values(&self) -> impl AsRef<[Value<'_>]> {
                let ($($type,)+) = self;
                [$($type.value()),+]
            }
        }

        impl<$($type: FromSql),+> TryFrom<&Row<'_>> for ($($type,)+) {
            type Error = LedgerError;

            fn try_from(row: &Row<'_>) -> Result<Self> {
                let mut columns = 0..;
                Ok(($(row.get::<$type>(columns.next().unwrap_or_default())?,)+))
            }
        }
    };
}
tuples!(A B C D E F G H I J K L M N O P Q R S T U V W X);
