//go:build linux || darwin

package browser

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"ibp/internal/cli"
)

// The test binary stands in for ibp when this variable is set.
const beIBP = "IBP_TEST_RUN_MAIN"

func TestMain(m *testing.M) {
	if os.Getenv(beIBP) != "" {
		cli.Main()
		return
	}
	os.Exit(m.Run())
}

// patience is for one step on a busy machine.
const patience = 2 * time.Minute

// A lab is a JupyterLab with ibp installed, open in a browser.
type lab struct {
	*testing.T
	tab    context.Context
	folder string // of the notebooks
}

func program(t *testing.T, name string) string {
	path, err := exec.LookPath(name)
	if err != nil && os.Getenv("IBP_TEST_BROWSER") != "" {
		t.Fatal(err)
	} else if err != nil {
		t.Skipf("%s is not installed", name)
	}
	return path
}

func openLab(t *testing.T) lab {
	jupyter, chromium := program(t, "jupyter-lab"), program(t, "chromium")
	l := lab{T: t, folder: t.TempDir()}
	url := l.serve(jupyter)
	options := append(chromedp.DefaultExecAllocatorOptions[:], // which keep the sandbox for every user but root
		chromedp.ExecPath(chromium), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	allocator, stopBrowser := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(stopBrowser)
	tab, closeTab := chromedp.NewContext(allocator)
	t.Cleanup(closeTab)
	l.tab = tab
	// A small screen, of which the list of files takes a quarter.
	l.must(chromedp.Do(tab, chromedp.EmulateViewport(1100, 1200), chromedp.Navigate(url)))
	// JupyterLab follows the focus, which a window without a screen would never get.
	_, err := chromedp.Call(tab, emulation.SetFocusEmulationEnabled, emulation.SetFocusEmulationEnabledParams{Enabled: true})
	l.must(err)
	l.await(`window.jupyterapp && !document.querySelector("#jupyterlab-splash") && document.querySelector(".jp-Launcher")`)
	return l
}

// serve installs the kernel in a new home, starts JupyterLab there, and returns its address.
func (l lab) serve(jupyter string) (url string) {
	home := l.TempDir()
	environment := []string{beIBP + "=1", "HOME=" + home, "PATH=" + os.Getenv("PATH")}
	self, err := os.Executable()
	l.must(err)
	install := exec.Command(self, "jupyter", "install", "--threads", "1")
	install.Env = environment
	l.must(install.Run())
	settings := filepath.Join(home, ".jupyter", "lab", "user-settings", "@jupyterlab")
	// Cells outside the window are to be set too, and nothing is to be fetched.
	l.save(filepath.Join(settings, "notebook-extension", "tracker.jupyterlab-settings"), `{"windowingMode": "none"}`)
	l.save(filepath.Join(settings, "apputils-extension", "notification.jupyterlab-settings"), `{"fetchNews": "false", "checkForUpdates": false}`)

	free, err := net.Listen("tcp4", "127.0.0.1:0")
	l.must(err)
	address, port, token := free.Addr().String(), free.Addr().(*net.TCPAddr).Port, rand.Text()
	l.must(free.Close())
	var log strings.Builder
	server := exec.CommandContext(l.Context(), jupyter, "--no-browser", "--allow-root", "--expose-app-in-browser",
		"--ip=127.0.0.1", "--port="+strconv.Itoa(port), "--ServerApp.port_retries=0", "--IdentityProvider.token="+token,
		"--LabApp.extension_manager=readonly")
	server.Dir, server.Env, server.Stderr = l.folder, environment, &log
	server.Cancel = func() error { return server.Process.Signal(syscall.SIGTERM) } // so that it ends its kernels
	server.WaitDelay = patience
	l.must(server.Start())
	l.Cleanup(func() {
		_ = server.Wait() // it reports the signal
		if l.Failed() {
			l.Logf("JupyterLab's log:\n%s", &log)
		}
	})
	for deadline := time.Now().Add(patience); ; time.Sleep(100 * time.Millisecond) {
		line, err := net.Dial("tcp4", address)
		if err == nil {
			line.Close()
			return "http://" + address + "/lab?token=" + token
		}
		if time.Now().After(deadline) {
			l.Fatal(err)
		}
	}
}

func (l lab) must(err error) {
	l.Helper()
	if err != nil {
		l.Fatal(err)
	}
}

func (l lab) save(path, content string) {
	l.Helper()
	l.must(os.MkdirAll(filepath.Dir(path), 0o755))
	l.must(os.WriteFile(path, []byte(content), 0o600))
}

// step runs a subtest. If IBP_TEST_SCREENSHOTS names a folder, the screen at its end is saved there.
func (l lab) step(name string, test func(lab)) {
	l.Run(name, func(t *testing.T) {
		l.T = t
		if folder := os.Getenv("IBP_TEST_SCREENSHOTS"); folder != "" {
			defer func() { l.save(filepath.Join(folder, name+".png"), string(perform(l, chromedp.CaptureScreenshot()))) }()
		}
		test(l)
	})
}

func perform[T any](l lab, action chromedp.Action[T]) T {
	l.Helper()
	ctx, cancel := context.WithTimeout(l.tab, patience)
	defer cancel()
	result, err := chromedp.Run(ctx, action)
	l.must(err)
	return result
}

// names are those that the test's JavaScript may use.
const names = `const app = window.jupyterapp, panel = app?.shell.currentWidget, notebook = panel?.content, cell = notebook?.activeCell;
	const all = (selector, root = cell.node) => [...root.querySelectorAll(selector)];`

// value evaluates JavaScript in the page, and waits for it if it is a promise.
func value[T any](l lab, expression string) T {
	l.Helper()
	return perform(l, chromedp.Evaluate[T]("(async () => {"+names+" return "+expression+" })()", chromedp.EvalAwaitPromise))
}

func (l lab) do(statements string) {
	l.Helper()
	value[bool](l, "(async () => {"+statements+"; return true })()")
}

// await returns once a condition in JavaScript holds.
func (l lab) await(condition string) {
	l.Helper()
	for deadline := time.Now().Add(patience); !value[bool](l, "Boolean("+condition+")"); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			l.Fatalf("this never held: %s", condition)
		}
	}
}

// open shows a notebook as one that has come from elsewhere, and so is not trusted.
func (l lab) open(name, content string) {
	l.Helper()
	l.save(filepath.Join(l.folder, name), content)
	l.do(fmt.Sprintf(`await app.commands.execute("docmanager:open", {path: %q})`, name))
	l.await(fmt.Sprintf(`panel?.context?.path == %q && cell && panel.sessionContext.session?.kernel?.status == "idle"`, name))
}

// write makes code the text of the active cell, with the cursor at its end.
func (l lab) write(code string) {
	l.Helper()
	quoted, err := json.Marshal(code)
	l.must(err)
	l.do(`await cell.ready; cell.model.sharedModel.setSource(` + string(quoted) + `);
		notebook.mode = "edit"; cell.editor.focus(); cell.editor.setCursorPosition(cell.editor.getPositionAt(cell.editor.state.doc.length))`)
}

// execute runs code in the active cell, and returns the text of its outputs.
func (l lab) execute(code string) string {
	l.Helper()
	l.write(code)
	l.do(`await app.commands.execute("notebook:run-cell")`)
	l.awaitOutputs("cell.node")
	return value[string](l, `cell.outputArea.node.innerText`)
}

// awaitOutputs returns once all below an element have been set, and fails if MathJax could not set one.
func (l lab) awaitOutputs(element string) {
	l.Helper()
	l.await(`all(".jp-OutputArea-output", ` + element + `).every(output =>
		(output.textContent.trim() || output.querySelector("img, mjx-container")) && !output.textContent.includes("\\displaystyle"))`)
	l.do(`await document.fonts.ready`)
	if faults := value[[]string](l, `all("mjx-merror, mjx-mtext[style*=red]", `+element+`).map(e => e.outerHTML)`); len(faults) > 0 {
		l.Errorf("MathJax refuses %q", faults)
	}
}

// formulas returns the characters of each formula that the active cell shows.
func (l lab) formulas() []string {
	l.Helper()
	return value[[]string](l, `all("mjx-assistive-mml").map(formula => formula.textContent)`)
}
