package server

import (
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/device/config"
)

// The server has no database here, so going on to look for users would panic.
func TestSnapAutoImportMakesNobodyUnlessBothSettingsAllowIt(t *testing.T) {
	t.Setenv(config.DirVariable, os.DevNull)
	for setting, manage := range map[string]bool{"no": true, "yes": false} {
		t.Setenv(config.StickUsersVariable, setting)
		body := strings.NewReader(`{"action": "create", "automatic": true}`)
		result, err := (&Server{ManageUsers: manage}).postUsers(&request{Request: httptest.NewRequest(http.MethodPost, "/v2/users", body), body: body})
		if users, _ := result.([]SnapdUser); err != nil || users == nil || len(users) > 0 {
			t.Errorf("the setting is %s and --manage-users is %v: got %v, %v", setting, manage, result, err)
		}
	}
}
