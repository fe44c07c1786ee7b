//go:build linux || darwin

package cli

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// pythonWithJupyter also tries the system's own Python, which is the one that Debian's packages serve.
func pythonWithJupyter(t *testing.T) string {
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if exec.Command(python, "-c", "import importlib.util as u; exit(not u.find_spec('nbclient'))").Run() == nil {
			return python
		}
	}
	if os.Getenv("IBP_TEST_JUPYTER") != "" {
		t.Fatal("no Python has nbclient")
	}
	t.Skip("no Python has nbclient")
	return ""
}

func TestKernelWithJupytersOwnClient(t *testing.T) {
	if testing.Short() {
		t.Skip("it starts Python")
	}
	t.Parallel()
	python, data := pythonWithJupyter(t), t.TempDir()
	settings := []string{beIBP + "=1", "JUPYTER_DATA_DIR=" + data}
	install := ibp(t, "jupyter", "install", "--memory", "48M", "--threads", "2")
	install.Env = settings
	if stdout, stderr, status := outcome(install); status != 0 || !strings.Contains(stdout, filepath.Join(data, "kernels", "ibp", "kernel.json")) {
		t.Fatalf("status %d: %s%s", status, stdout, stderr)
	}
	client := exec.CommandContext(t.Context(), python, "testdata/jupyter_client_test.py")
	client.Env = append(os.Environ(), settings...)
	if output, err := client.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, output)
	}
}

func TestJupyterRefusesWrongCalls(t *testing.T) {
	const ports = `"shell_port": 1, "control_port": 2, "iopub_port": 3, "stdin_port": 4, "hb_port": 5`
	for file, want := range map[string]string{
		`{"key": "k", ` + ports + `}`:         "it has no ip",
		`{"ip": "127.0.0.1", ` + ports + `}`:  "it has no key",
		`{"ip": "127.0.0.1", "key": "k"}`:     "it needs shell_port",
		`{"ip": "a", "transport": "udp"}`:     "not tcp or ipc",
		`{"ip": "127.0.0.1", "shell_port": [`: "no usable connection file",
	} {
		cmd := ibp(t, "jupyter", "kernel", "connection.json")
		writeFile(t, cmd.Dir, "connection.json", file)
		if _, stderr, status := outcome(cmd); status != 1 || !strings.Contains(stderr, want) {
			t.Errorf("%s: status %d, %s", file, status, stderr)
		}
	}
	if _, stderr, status := outcome(ibp(t, "jupyter")); status != 2 || !strings.Contains(stderr, "ibp jupyter install") {
		t.Errorf("status %d, %s", status, stderr)
	}
}
