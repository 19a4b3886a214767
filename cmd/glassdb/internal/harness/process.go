package harness

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

var binary = sync.OnceValues(func() (string, error) {
	dir, err := scratch()
	if err != nil {
		return "", err
	}
	path := filepath.Join(dir, "glassdb")
	// Without debug information the link takes a third of the time.
	build := exec.Command("go", "build", "-ldflags=-s -w", "-o", path, "./cmd/glassdb")
	if build.Dir, err = root(); err != nil {
		return "", err
	}
	if output, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building glassdb: %w\n%s", err, output)
	}
	return path, nil
})

// Binary returns the path of the glassdb binary, which it builds once.
func Binary(t testing.TB) string {
	t.Helper()
	path, err := binary()
	Check(t, err)
	return path
}

// Outcome is how a program ended.
type Outcome struct {
	Stdout, Stderr string
	Code           int
}

// Run runs glassdb to its end.
func Run(t testing.TB, stdin string, args ...string) Outcome {
	t.Helper()
	return RunProgram(t, stdin, Binary(t), args...)
}

// RunProgram runs any program to its end.
func RunProgram(t testing.TB, stdin, program string, args ...string) Outcome {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), Patience)
	defer cancel()
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(stdin), &stdout, &stderr
	if err := cmd.Run(); ctx.Err() != nil || err != nil && !errors.As(err, new(*exec.ExitError)) {
		t.Fatalf("%s %q: %v\n%s", program, args, err, &stderr)
	}
	return Outcome{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

// Output is text that one goroutine may write while another reads it.
type Output struct {
	mu   sync.Mutex
	text strings.Builder
}

func (o *Output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.Write(p)
}

func (o *Output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.String()
}

// Process is glassdb running in the background. It is killed when the test ends.
type Process struct {
	Stdout, Stderr Output

	t     testing.TB
	cmd   *exec.Cmd
	ended chan struct{}
}

// Spawn starts glassdb in the background.
func Spawn(t testing.TB, args ...string) *Process {
	t.Helper()
	p := &Process{t: t, cmd: exec.Command(Binary(t), args...), ended: make(chan struct{})}
	p.cmd.Stdout, p.cmd.Stderr = &p.Stdout, &p.Stderr
	Check(t, p.cmd.Start())
	go func() {
		_ = p.cmd.Wait() // Wait reports the exit code
		close(p.ended)
	}()
	t.Cleanup(func() {
		p.Kill()
		if t.Failed() {
			t.Logf("glassdb %s\n%s", strings.Join(args, " "), &p.Stderr)
		}
	})
	return p
}

// Serve starts `glassdb serve` on a folder and, unless args name another, a free port. It returns once that is ready.
func Serve(t testing.TB, data string, args ...string) (p *Process, url string) {
	t.Helper()
	p = Spawn(t, append([]string{"serve", "--data", data, "--listen", "127.0.0.1:0"}, args...)...)
	return p, p.URL()
}

// URL waits for the psql line that a server prints when it is ready, and returns the same as a connection string.
func (p *Process) URL() string {
	p.t.Helper()
	match := p.Await(`psql -h (\S+) -p (\d+) -U (\S+)`)
	return fmt.Sprintf("postgres://%s@%s:%s/glassdb", match[3], match[1], match[2])
}

// Await waits until either output matches a pattern, and returns the submatches.
func (p *Process) Await(pattern string) (match []string) {
	p.t.Helper()
	re := regexp.MustCompile(pattern)
	Eventually(p.t, "glassdb prints "+pattern, func() bool {
		ended := p.Ended()
		match = re.FindStringSubmatch(p.Stdout.String() + p.Stderr.String())
		return ended || match != nil
	})
	if match == nil {
		p.t.Fatalf("glassdb ended without printing %s", pattern)
	}
	return match
}

// Ended reports whether the process has ended.
func (p *Process) Ended() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

// Signal sends a signal, unless the process has ended.
func (p *Process) Signal(signal os.Signal) { _ = p.cmd.Process.Signal(signal) }

// Wait returns the exit code.
func (p *Process) Wait() int {
	p.t.Helper()
	select {
	case <-p.ended:
	case <-time.After(Patience):
		p.t.Fatal("glassdb did not end")
	}
	return p.cmd.ProcessState.ExitCode()
}

// Stop sends SIGTERM, and returns the exit code.
func (p *Process) Stop() int {
	p.t.Helper()
	p.Signal(syscall.SIGTERM)
	return p.Wait()
}

// Kill ends the process as a crash would.
func (p *Process) Kill() {
	p.Signal(os.Kill)
	<-p.ended
}
