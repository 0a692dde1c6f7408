//! Removes the boilerplate from the back ends that are written in intrinsics.

/// Implements binary operators for a wrapper round a vector register.
macro_rules! operators {
    ($vector:ident: $($operator:ident $method:ident $intrinsic:ident),*) => {$(
        impl std::ops::$operator for $vector {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                unsafe { Self($intrinsic(self.0, other.0)) }
            }
        }
    )*};
}

/// Makes each function inline, with an `unsafe` body.
macro_rules! methods {
    ($(fn $name:ident $parameters:tt $(-> $output:ty)? $body:block)*) => {$(
        #[inline(always)]
        fn $name $parameters $(-> $output)? {
            unsafe { $body }
        }
    )*};
}

pub(super) use {methods, operators};
