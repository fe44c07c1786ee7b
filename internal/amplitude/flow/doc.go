// Package flow gives the numerical values of Feynman integrals, by auxiliary mass flow.
package flow
