package jupyter

import (
	"cmp"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"runtime"

	"ibp/internal/support/userfile"
)

// Install tells this user's Jupyter of a kernel named ibp, and returns the file that says so.
// Jupyter starts it by the command, with a connection file as one more argument.
func Install(command []string) (path string, err error) {
	data, err := dataFolder()
	if err != nil {
		return "", err
	}
	path = filepath.Join(data, "kernels", "ibp", "kernel.json")
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return "", err
	}
	return path, userfile.Write(path, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(object{
			"argv": append(command, "{connection_file}"), "display_name": "ibp", "language": "ibp",
			"interrupt_mode": "message", // Windows has no signal for it
		})
	})
}

// dataFolder is what `jupyter --data-dir` prints, which spares us the need for Python.
func dataFolder() (string, error) {
	if chosen := os.Getenv("JUPYTER_DATA_DIR"); chosen != "" {
		return chosen, nil
	}
	home, err := os.UserHomeDir()
	switch runtime.GOOS {
	case "darwin":
		return filepath.Join(home, "Library", "Jupyter"), err
	case "windows":
		folder, err := os.UserConfigDir()
		return filepath.Join(folder, "jupyter"), err
	}
	return filepath.Join(cmp.Or(os.Getenv("XDG_DATA_HOME"), filepath.Join(home, ".local", "share")), "jupyter"), err
}
