// Package limit holds the sizes beyond which a script is refused. Each lies well above real use,
// and low enough that the refusal comes before time or memory run out. docs/language.md lists them.
package limit

const (
	// ScriptBytes bounds a script's file.
	ScriptBytes = 16 << 20
	// RequestBytes bounds a line that ibp serve reads.
	RequestBytes = 256 << 20
	// StatementTokens bounds one top-level statement, with all its blocks.
	StatementTokens = 1_000_000
	// Nesting bounds brackets and commands inside one another, and lists inside lists.
	Nesting = 1000
	// Digits bounds a number as it is written.
	Digits = 500_000
	// CallDepth bounds calls and imports inside one another.
	CallDepth = 5000
	// Range bounds a range that becomes a list, and LoopRange one that a for loop runs through.
	Range     = 1_000_000
	LoopRange = 1_000_000_000
	// ListLength bounds a list, counting the entries of the lists inside it.
	ListLength = 10_000_000
	// Loops and Externals bound the momenta of a family.
	Loops     = 20
	Externals = 10
	// NumericDigits bounds the digits that numeric gives, and Factorial the argument of factorial.
	NumericDigits = 10_000
	Factorial     = 50_000
	// StringBytes bounds a string.
	StringBytes = 64 << 20
)

// An Error says that a limit is passed. An operation without an error result panics with one, as
// math/big does with ErrNaN, and job.Recover makes it an error again.
type Error string

func (e Error) Error() string { return string(e) }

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
