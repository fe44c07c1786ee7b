package limit

// The sizes of exact values.
const (
	// NumberBits bounds a computed number: about 630,000 digits.
	NumberBits = 1 << 21
	// Degree bounds the power of d, alpha or a symbol.
	Degree = 10_000
	// Products bounds the products of small numbers in one multiplication of scalars.
	Products = 20_000_000
	// PackedProducts is the same for packed scalars, whose products are quicker.
	PackedProducts = 200_000_000
	// Terms bounds a sum of integrals or operators.
	Terms = 2_000_000
	// Index bounds the size of an integral's index, and the power of an operator.
	Index = 10_000
	// Indices bounds the number of indices of a function.
	Indices = 250
	// Order bounds the power of 1/d at which a series stops.
	Order = 1000
)
