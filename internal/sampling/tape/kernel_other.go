//go:build !amd64

package tape

func kernels() []kernel { return []kernel{portable} }
