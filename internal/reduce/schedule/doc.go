// Package schedule chooses the strategy that learns a plan, and keeps what the strategies have found between calls.
//
// In comes a Problem, with the name of a Method or none for the default. Out comes a plan that writes the targets
// in the masters of each sector. All that follows from there is the same for every strategy.
//
// A name runs its strategy alone (strategies.go). The default measures the problem (size.go), looks up a Schedule for that
// size (defaults.go, which has every threshold), and takes its tries one after the other (learner.go). Work is counted,
// not timed, so the choice is the same on every run with the same memory.
package schedule
