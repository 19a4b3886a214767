package client

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/glassdb/glassdb/verify"
)

const (
	auditInterval   = time.Second
	auditTimeout    = 10 * time.Second
	maxAuditorReply = 4 << 10
)

// Audit sends the trusted digest to the auditor, and reports whether the auditor has found it on its own history. If it
// has not got that far, it checks the digest when it does. If it has another history, the client raises the alarm.
func (c *Client) Audit(ctx context.Context) (confirmed bool, err error) {
	return c.audit(ctx, c.Trusted())
}

func (c *Client) audit(ctx context.Context, d verify.Digest) (confirmed bool, err error) {
	url := c.options.Auditor
	if url == "" {
		return false, errors.New("the client has no auditor")
	}
	if err := c.Err(); err != nil {
		return false, err
	}
	if !strings.Contains(url, "://") {
		url = "http://" + url
	}
	ctx, cancel := context.WithTimeout(ctx, auditTimeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, strings.TrimSuffix(url, "/")+"/v1/digests", strings.NewReader(d.String()))
	if err != nil {
		return false, err
	}
	request.Header.Set("Content-Type", "text/plain")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return false, fmt.Errorf("the auditor cannot be reached: %w", err)
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(io.LimitReader(response.Body, maxAuditorReply)) // the status is the answer
	switch response.StatusCode {
	case http.StatusOK, http.StatusAccepted:
		return response.StatusCode == http.StatusOK, nil
	case http.StatusConflict:
		evidence := Evidence{Trusted: d}
		for word := range strings.FieldsSeq(string(body)) {
			if other, err := verify.ParseDigest(word); err == nil && other != d {
				evidence.Offered = append(evidence.Offered, other)
			}
		}
		return false, c.raise(fmt.Errorf("%w: the auditor has another history than the digest of block %d", verify.ErrFork, d.Block), evidence)
	default:
		return false, fmt.Errorf("the auditor refuses the digest: %s: %q", response.Status, strings.TrimSpace(string(body)))
	}
}

// auditInBackground asks about one digest until it has the verdict: a newer one might always be ahead of the auditor.
func (c *Client) auditInBackground(ctx context.Context) {
	var asked verify.Digest
	confirmed := true
	c.repeat(ctx, auditInterval, func() (err error) {
		if confirmed {
			if asked == c.Trusted() {
				return nil
			}
			asked = c.Trusted()
		}
		confirmed, err = c.audit(ctx, asked)
		return err
	})
}
