# Written by `make docs`. See api.md.
openapi: 3.1.0
info:
  description: HTTP/1.1 on the unix socket /run/assertd.socket.
  title: assertd
  version: 0.2.0
paths:
  /v2/assertd/add:
    post:
      parameters:
        - $ref: '#/components/parameters/dry-run'
        - $ref: '#/components/parameters/brief'
      requestBody:
        content:
          application/x.ubuntu.assertion: {}
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/wire.Report'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Verify and add a stream as one batch, and report on each member
      x-admins-only: true
  /v2/assertd/add/revocations:
    post:
      requestBody:
        content:
          application/x.ubuntu.assertion: {}
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/wire.Report'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Add the valid revocations in a stream, and pass over the rest
      x-admins-only: true
  /v2/assertd/add/strict:
    post:
      parameters:
        - $ref: '#/components/parameters/dry-run'
        - $ref: '#/components/parameters/brief'
      requestBody:
        content:
          application/x.ubuntu.assertion: {}
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/wire.Report'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Add a stream as one batch, and refuse what snapd would pass over unverified
      x-admins-only: true
  /v2/assertd/aliases:
    post:
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/policy.AliasesQuestion'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/policy.AliasesAnswer'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Which aliases of a snap are automatic? Needs snap
      x-admins-only: false
  /v2/assertd/allowed/connect:
    post:
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/policy.ConnectQuestion'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/policy.AllowedAnswer'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: May this plug connect, or auto-connect, to this slot? Needs plug, with its snap and name
      x-admins-only: false
  /v2/assertd/allowed/install:
    post:
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/policy.InstallQuestion'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/policy.AllowedAnswer'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: May a snap be installed with these plugs and slots? Needs snap
      x-admins-only: false
  /v2/assertd/audit:
    get:
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/wire.Audit'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Verify everything stored again
      x-admins-only: false
  /v2/assertd/backup:
    get:
      responses:
        "200":
          content:
            application/octet-stream: {}
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Get a consistent copy of the database file
      x-admins-only: true
  /v2/assertd/base-declaration:
    delete:
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/wire.BaseDeclaration'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Drop the adopted base-declaration, and get the one then in force
      x-admins-only: true
    get:
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/wire.BaseDeclaration'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Get the base-declaration in force, signed or adopted; 404 if there is none
      x-admins-only: false
    post:
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/wire.BaseRequest'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/wire.BaseDeclaration'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Adopt snapd's unsigned base-declaration, and get the one then in force
      x-admins-only: true
  /v2/assertd/clock:
    get:
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/wire.Clock'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Get the system clock and the floor
      x-admins-only: false
  /v2/assertd/clock/reset:
    post:
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/wire.Clock'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Reset the clock floor
      x-admins-only: true
  /v2/assertd/complete:
    post:
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/browse.Partial'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    items:
                      type: string
                    type: array
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Complete a name, a header or its value. It changes nothing
      x-admins-only: false
  /v2/assertd/device:
    get:
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/wire.Device'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Get the device's identity; 404 if none is set
      x-admins-only: false
    post:
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/wire.DeviceRequest'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/wire.Device'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Set the device's identity
      x-admins-only: true
  /v2/assertd/explain/{type}:
    get:
      parameters:
        - $ref: '#/components/parameters/type'
        - $ref: '#/components/parameters/filter'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/trust.Explanation'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Get the chain of each match as a tree
      x-admins-only: false
  /v2/assertd/export:
    get:
      parameters:
        - $ref: '#/components/parameters/json'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    items:
                      $ref: '#/components/schemas/server.AssertionJSON'
                    type: array
            application/x.ubuntu.assertion: {}
          description: Success
          headers:
            X-Ubuntu-Assertions-Count:
              schema:
                type: integer
        default:
          $ref: '#/components/responses/refusal'
      summary: Export everything. The header X-Assertd-Left-Out names what could not go, in JSON with count and listed
      x-admins-only: false
  /v2/assertd/export-snap:
    get:
      parameters:
        - $ref: '#/components/parameters/name'
        - $ref: '#/components/parameters/revision'
        - $ref: '#/components/parameters/json'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    items:
                      $ref: '#/components/schemas/server.AssertionJSON'
                    type: array
            application/x.ubuntu.assertion: {}
          description: Success
          headers:
            X-Ubuntu-Assertions-Count:
              schema:
                type: integer
        default:
          $ref: '#/components/responses/refusal'
      summary: Export what vouches for the files of a snap, as the other exports do
      x-admins-only: false
  /v2/assertd/export/{type}:
    get:
      parameters:
        - $ref: '#/components/parameters/type'
        - $ref: '#/components/parameters/json'
        - $ref: '#/components/parameters/filter'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    items:
                      $ref: '#/components/schemas/server.AssertionJSON'
                    type: array
            application/x.ubuntu.assertion: {}
          description: Success
          headers:
            X-Ubuntu-Assertions-Count:
              schema:
                type: integer
        default:
          $ref: '#/components/responses/refusal'
      summary: Export the matches with all that they need, in the same way
      x-admins-only: false
  /v2/assertd/forget:
    post:
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/wire.ForgetRequest'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/wire.ForgetResult'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Delete assertions that nothing depends on
      x-admins-only: true
  /v2/assertd/gate:
    post:
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/policy.GateQuestion'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/policy.GateAnswer'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: May a snap refresh to this revision? Needs snap, and installed as names or ids
      x-admins-only: false
  /v2/assertd/holdings/{type}:
    get:
      parameters:
        - $ref: '#/components/parameters/type'
        - $ref: '#/components/parameters/filter'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    items:
                      $ref: '#/components/schemas/wire.StoredRevision'
                    type: array
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: List the index, revision and standing of the stored matches, for refresh
      x-admins-only: true
  /v2/assertd/imports:
    post:
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/wire.Import'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    type: "null"
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Record an attempt of auto-import, for status
      x-admins-only: true
  /v2/assertd/list/{type}:
    get:
      parameters:
        - $ref: '#/components/parameters/type'
        - $ref: '#/components/parameters/filter'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    items:
                      $ref: '#/components/schemas/browse.Row'
                    type: array
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Describe each match in a row, with names in place of ids
      x-admins-only: false
  /v2/assertd/logins:
    get:
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    items:
                      $ref: '#/components/schemas/wire.Review'
                    type: array
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: List the user records with their grants, and what the assertions now call for
      x-admins-only: true
    post:
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/wire.Login'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/wire.User'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Write the record and grant of an account that the caller has changed or recognised, in place of any with its username
      x-admins-only: true
  /v2/assertd/migrate:
    post:
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/wire.MigrateRequest'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/wire.MigrateResult'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Add those of snapd's assertions that verify as of their signing
      x-admins-only: true
  /v2/assertd/refresh:
    get:
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/wire.RefreshPlace'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Get the place at which the next refresh starts
      x-admins-only: true
    post:
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/wire.RefreshPlace'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    type: "null"
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Record the place at which the next refresh starts
      x-admins-only: true
  /v2/assertd/roots:
    get:
      responses:
        "200":
          content:
            application/x.ubuntu.assertion: {}
          description: Success
          headers:
            X-Ubuntu-Assertions-Count:
              schema:
                type: integer
        default:
          $ref: '#/components/responses/refusal'
      summary: Get the trusted accounts and keys
      x-admins-only: false
  /v2/assertd/show:
    get:
      parameters:
        - $ref: '#/components/parameters/name'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/browse.Description'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Describe each snap, account, model, key and validation set of a name
      x-admins-only: false
  /v2/assertd/status:
    get:
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/wire.Status'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Get the state of the database. It answers even if the file is damaged
      x-admins-only: false
  /v2/assertd/system-users:
    get:
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/wire.Candidates'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Judge each system-user by the assertions alone, not by the logins that exist
      x-admins-only: true
  /v2/assertd/tracking:
    get:
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    items:
                      $ref: '#/components/schemas/policy.SetReport'
                    type: array
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: List the tracked validation sets, with their findings
      x-admins-only: true
    post:
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/wire.MigrateTrackingRequest'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/wire.MigratedTracking'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Take over snapd's tracking. A set that is tracked already stays as it is
      x-admins-only: true
  /v2/assertd/tracking/{account}/{set}:
    get:
      parameters:
        - $ref: '#/components/parameters/account'
        - $ref: '#/components/parameters/set'
        - $ref: '#/components/parameters/sequence'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/policy.SetReport'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: As on /v2/validation-sets, with findings and kinds
      x-admins-only: true
    post:
      parameters:
        - $ref: '#/components/parameters/account'
        - $ref: '#/components/parameters/set'
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/wire.TrackingAction'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/policy.SetReport'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: As on /v2/validation-sets, with findings and kinds
      x-admins-only: true
  /v2/assertd/users:
    get:
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    items:
                      $ref: '#/components/schemas/wire.User'
                    type: array
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: List the user records
      x-admins-only: true
    post:
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/wire.UserRequest'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/wire.Reservation'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Reserve the record of an account that the caller is about to make
      x-admins-only: true
  /v2/assertd/users/{id}:
    delete:
      parameters:
        - $ref: '#/components/parameters/id'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    type: "null"
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Delete a user record, and leave the account
      x-admins-only: true
    post:
      parameters:
        - $ref: '#/components/parameters/id'
      requestBody:
        content:
          application/json:
            schema:
              properties:
                uid:
                  type: integer
              type: object
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    type: "null"
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Confirm that the account has been made
      x-admins-only: true
  /v2/assertd/users/{id}/bar:
    post:
      parameters:
        - $ref: '#/components/parameters/id'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    type: "null"
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Bar the revision behind a user record, and lower ones
      x-admins-only: true
  /v2/assertd/validate:
    post:
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/policy.SetsQuestion'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/policy.SetsAnswer'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Do these snaps meet these validation sets? Needs installed, with revisions as strings
      x-admins-only: false
  /v2/assertd/verify:
    post:
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/policy.FileQuestion'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/policy.FileAnswer'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Is a file with this digest vouched for? Needs sha3-384 and size
      x-admins-only: false
  /v2/assertd/why/{type}:
    get:
      parameters:
        - $ref: '#/components/parameters/type'
        - $ref: '#/components/parameters/filter'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    items:
                      $ref: '#/components/schemas/browse.Cause'
                    type: array
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Say why a query has no match; empty if it has one
      x-admins-only: false
  /v2/assertions:
    get:
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    properties:
                      types:
                        items:
                          type: string
                        type: array
                    type: object
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: List the names of the types
      x-admins-only: false
    post:
      requestBody:
        content:
          application/x.ubuntu.assertion: {}
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    type: "null"
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Verify and add a stream as one batch. An empty one succeeds. Non-admins get 401
      x-admins-only: true
  /v2/assertions/{type}:
    get:
      parameters:
        - $ref: '#/components/parameters/type'
        - $ref: '#/components/parameters/json'
        - $ref: '#/components/parameters/remote'
        - $ref: '#/components/parameters/filter'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    items:
                      $ref: '#/components/schemas/server.AssertionJSON'
                    type: array
            application/x.ubuntu.assertion: {}
          description: Success
          headers:
            X-Ubuntu-Assertions-Count:
              schema:
                type: integer
        default:
          $ref: '#/components/responses/refusal'
      summary: Find assertions. No match is a success
      x-admins-only: false
  /v2/create-user:
    post:
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/server.UserAction'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    items:
                      $ref: '#/components/schemas/server.SnapdUser'
                    type: array
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Create accounts; needs known or automatic. With an email the result is one object. 403 without serve --manage-users
      x-admins-only: true
  /v2/debug:
    get:
      parameters:
        - $ref: '#/components/parameters/aspect'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    additionalProperties:
                      type: string
                    type: object
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Get the model or the base-declaration as text, under the aspect's name
      x-admins-only: false
  /v2/model:
    get:
      parameters:
        - $ref: '#/components/parameters/json'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    items:
                      $ref: '#/components/schemas/server.AssertionJSON'
                    type: array
            application/x.ubuntu.assertion: {}
          description: Success
          headers:
            X-Ubuntu-Assertions-Count:
              schema:
                type: integer
        default:
          $ref: '#/components/responses/refusal'
      summary: Get the device's model; 404 if there is none, or it is revoked. As JSON it is one object, not a list
      x-admins-only: false
  /v2/model/serial:
    get:
      parameters:
        - $ref: '#/components/parameters/json'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    items:
                      $ref: '#/components/schemas/server.AssertionJSON'
                    type: array
            application/x.ubuntu.assertion: {}
          description: Success
          headers:
            X-Ubuntu-Assertions-Count:
              schema:
                type: integer
        default:
          $ref: '#/components/responses/refusal'
      summary: Get the device's serial, in the same way
      x-admins-only: false
    post:
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/server.SerialAction'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    type: "null"
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: With the action "forget", forget the device's serial. The model stays, and so does the stored assertion
      x-admins-only: true
  /v2/snaps:
    get:
      parameters:
        - $ref: '#/components/parameters/snaps'
        - $ref: '#/components/parameters/select-snaps'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    items:
                      $ref: '#/components/schemas/server.SnapdSnap'
                    type: array
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: List the snaps in the file of serve --installed
      x-admins-only: false
  /v2/snaps/{snap}:
    get:
      parameters:
        - $ref: '#/components/parameters/snap'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/server.SnapdSnap'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Describe one of those snaps
      x-admins-only: false
  /v2/snaps/{snap}/conf:
    get:
      parameters:
        - $ref: '#/components/parameters/snap'
        - $ref: '#/components/parameters/keys'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    additionalProperties: {}
                    type: object
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Get options. The only one is seed.loaded of system, which is true
      x-admins-only: true
  /v2/system-info:
    get:
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/server.SystemInfo'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Describe the system
      x-admins-only: false
  /v2/users:
    get:
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    items:
                      $ref: '#/components/schemas/server.SnapdUser'
                    type: array
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: List the recorded users
      x-admins-only: true
    post:
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/server.UserAction'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    items:
                      $ref: '#/components/schemas/server.SnapdUser'
                    type: array
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: 'The action "create" needs known or automatic. "remove" gives {"removed": [...]}. 405 without serve --manage-users'
      x-admins-only: true
  /v2/validation-sets:
    get:
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    items:
                      $ref: '#/components/schemas/policy.SetResult'
                    type: array
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: List the tracked validation sets. Non-admins get 401
      x-admins-only: true
  /v2/validation-sets/{account}/{set}:
    get:
      parameters:
        - $ref: '#/components/parameters/account'
        - $ref: '#/components/parameters/set'
        - $ref: '#/components/parameters/sequence'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/policy.SetResult'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: Do the installed snaps meet this set, tracked or only stored?
      x-admins-only: true
    post:
      parameters:
        - $ref: '#/components/parameters/account'
        - $ref: '#/components/parameters/set'
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/wire.TrackingAction'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    $ref: '#/components/schemas/policy.SetResult'
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: The action "apply" tracks a stored set in the mode "monitor" or "enforce". "forget" ends that, and gives null
      x-admins-only: true
  /v2/warnings:
    get:
      parameters:
        - $ref: '#/components/parameters/select-warnings'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    items:
                      $ref: '#/components/schemas/server.SnapdWarning'
                    type: array
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: List the warnings
      x-admins-only: false
    post:
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/server.WarningsAction'
      responses:
        "200":
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/sync'
                properties:
                  result:
                    type: integer
          description: Success
        default:
          $ref: '#/components/responses/refusal'
      summary: With the action "okay", acknowledge the warnings added up to a time, and count them
      x-admins-only: true
components:
  parameters:
    account:
      description: The account id of a validation set
      in: path
      name: account
      required: true
      schema:
        type: string
    aspect:
      description: What to get
      in: query
      name: aspect
      required: false
      schema:
        enum:
          - model
          - base-declaration
    brief:
      description: In a long report, list only the members that have a note or are older
      in: query
      name: brief
      required: false
      schema:
        type: boolean
    dry-run:
      description: Store nothing
      in: query
      name: dry-run
      required: false
      schema:
        type: boolean
    filter:
      description: 'Any other name=value: a header that must be equal'
      in: query
      name: filter
      required: false
      schema:
        additionalProperties:
          type: string
        type: object
    id:
      description: The id of a user record
      in: path
      name: id
      required: true
      schema:
        type: integer
    json:
      description: Answer in JSON, with the bodies or without
      in: query
      name: json
      required: false
      schema:
        enum:
          - "false"
          - "true"
          - headers
    keys:
      description: Names of options, separated by commas
      in: query
      name: keys
      required: false
      schema:
        type: string
    name:
      description: A name or an id
      in: query
      name: name
      required: false
      schema:
        type: string
    remote:
      description: Ask the store, unverified; needs serve --store-url
      in: query
      name: remote
      required: false
      schema:
        type: boolean
    revision:
      description: A revision of the snap
      in: query
      name: revision
      required: false
      schema:
        type: integer
    select-snaps:
      description: Which snaps
      in: query
      name: select
      required: false
      schema:
        enum:
          - all
          - enabled
          - refresh-inhibited
    select-warnings:
      description: Which warnings
      in: query
      name: select
      required: false
      schema:
        enum:
          - pending
          - all
    sequence:
      description: A sequence of the set
      in: query
      name: sequence
      required: false
      schema:
        type: integer
    set:
      description: The name of a validation set
      in: path
      name: set
      required: true
      schema:
        type: string
    snap:
      description: The name of a snap
      in: path
      name: snap
      required: true
      schema:
        type: string
    snaps:
      description: Only these names, separated by commas
      in: query
      name: snaps
      required: false
      schema:
        type: string
    type:
      description: An assertion type. system-user is for admins only
      in: path
      name: type
      required: true
      schema:
        type: string
  responses:
    refusal:
      content:
        application/json:
          schema:
            $ref: '#/components/schemas/error'
            properties:
              result:
                properties:
                  kind:
                    type: string
                  message:
                    type: string
                  value:
                    anyOf:
                      - $ref: '#/components/schemas/fault.Error'
                      - type: object
                      - type: string
                type: object
      description: A refusal or a failure
  schemas:
    browse.Cause:
      properties:
        header:
          type: string
        message:
          type: string
        new-header:
          type: string
        new-value:
          type: string
        reason:
          type: string
      type: object
    browse.Description:
      properties:
        omitted:
          type: integer
        subjects:
          items:
            $ref: '#/components/schemas/browse.Subject'
          type: array
      type: object
    browse.Fact:
      properties:
        name:
          type: string
        value:
          type: string
      type: object
    browse.Partial:
      properties:
        header:
          type: string
        headers:
          additionalProperties:
            type: string
          type: object
        prefix:
          type: string
        type:
          type: string
      type: object
    browse.Row:
      properties:
        columns:
          additionalProperties:
            type: string
          type: object
        index:
          additionalProperties:
            type: string
          type: object
        standing:
          $ref: '#/components/schemas/trust.Standing'
        type:
          type: string
      type: object
    browse.Section:
      properties:
        columns:
          items:
            type: string
          type: array
        count:
          type: integer
        rows:
          items:
            additionalProperties:
              type: string
            type: object
          type: array
        title:
          type: string
      type: object
    browse.Subject:
      properties:
        facts:
          items:
            $ref: '#/components/schemas/browse.Fact'
          type: array
        kind:
          type: string
        name:
          type: string
        sections:
          items:
            $ref: '#/components/schemas/browse.Section'
          type: array
        selector:
          type: string
        standing:
          $ref: '#/components/schemas/trust.Standing'
        verdict:
          type: string
      type: object
    constraint.Mismatch:
      properties:
        constraint:
          type: string
        found:
          type: string
        wanted:
          type: string
      type: object
    error:
      properties:
        status:
          type: string
        status-code:
          type: integer
        type:
          const: error
      type: object
    fault.Error:
      properties:
        assertion:
          type: string
        facts:
          additionalProperties:
            type: string
          type: object
        file:
          type: string
        hint:
          type: string
        kind:
          type: string
        line:
          type: integer
        member:
          type: integer
        message:
          type: string
        problems:
          items:
            $ref: '#/components/schemas/fault.Error'
          type: array
      type: object
    host.Release:
      properties:
        id:
          type: string
        variant-id:
          type: string
        version-id:
          type: string
      type: object
    policy.Alias:
      properties:
        name:
          type: string
        reason:
          type: string
        target:
          type: string
      type: object
    policy.AliasesAnswer:
      properties:
        aliases:
          items:
            $ref: '#/components/schemas/policy.Alias'
          type: array
        assertions:
          items:
            $ref: '#/components/schemas/policy.Evidence'
          type: array
        dropped:
          items:
            $ref: '#/components/schemas/policy.Alias'
          type: array
        hint:
          type: string
        message:
          type: string
        notes:
          items:
            type: string
          type: array
        ok:
          type: boolean
        reason:
          type: string
        snap-id:
          type: string
        snap-name:
          type: string
      type: object
    policy.AliasesQuestion:
      properties:
        snap:
          type: string
        snap-yaml:
          $ref: '#/components/schemas/policy.Manifest'
      type: object
    policy.AllowedAnswer:
      properties:
        assertions:
          items:
            $ref: '#/components/schemas/policy.Evidence'
          type: array
        base-declaration:
          type: string
        granted:
          type: boolean
        hint:
          type: string
        message:
          type: string
        notes:
          items:
            type: string
          type: array
        ok:
          type: boolean
        reason:
          type: string
        rulings:
          items:
            $ref: '#/components/schemas/policy.Ruling'
          type: array
      type: object
    policy.App:
      properties:
        aliases:
          items:
            type: string
          type: array
        service:
          type: boolean
      type: object
    policy.Build:
      properties:
        authority-id:
          type: string
        grade:
          type: string
        matches:
          type: boolean
        signed-by-publisher:
          type: boolean
        timestamp:
          type: string
      type: object
    policy.ConnectQuestion:
      properties:
        auto:
          type: boolean
        interface:
          type: string
        plug:
          $ref: '#/components/schemas/policy.ConnectionEnd'
        require-grant:
          type: boolean
        slot:
          $ref: '#/components/schemas/policy.ConnectionEnd'
      type: object
    policy.ConnectionEnd:
      properties:
        name:
          type: string
        snap:
          type: string
        snap-yaml:
          $ref: '#/components/schemas/policy.Manifest'
        unasserted:
          type: boolean
      type: object
    policy.DecidingRule:
      properties:
        allowed:
          type: boolean
        alternative:
          type: integer
        any-slots-per-plug:
          type: boolean
        declaration:
          type: string
        mismatches:
          items:
            $ref: '#/components/schemas/constraint.Mismatch'
          type: array
        side:
          type: string
        snap-name:
          type: string
        subrule:
          type: string
      type: object
    policy.Endpoint:
      properties:
        attributes:
          additionalProperties: {}
          type: object
        interface:
          type: string
      type: object
    policy.Evidence:
      properties:
        authority-id:
          type: string
        label:
          type: string
        revision:
          type: integer
        selector:
          type: string
        standing:
          $ref: '#/components/schemas/trust.Standing'
        type:
          type: string
      type: object
    policy.FileAnswer:
      properties:
        assertions:
          items:
            $ref: '#/components/schemas/policy.Evidence'
          type: array
        build:
          $ref: '#/components/schemas/policy.Build'
        component:
          type: string
        expected-size:
          type: integer
        hint:
          type: string
        kind:
          type: string
        message:
          type: string
        notes:
          items:
            type: string
          type: array
        ok:
          type: boolean
        provenance:
          type: string
        publisher:
          $ref: '#/components/schemas/policy.Publisher'
        reason:
          type: string
        revision:
          type: integer
        sha3-384:
          type: string
        size:
          type: integer
        snap-id:
          type: string
        snap-name:
          type: string
      type: object
    policy.FileQuestion:
      properties:
        component:
          type: string
        component-revision:
          type: integer
        file-provenance:
          type: string
        kind:
          type: string
        provenance:
          type: string
        revision:
          type: integer
        sha3-384:
          type: string
        size:
          type: integer
        snap:
          type: string
      type: object
    policy.GateAnswer:
      properties:
        approved:
          items:
            type: integer
          type: array
        assertions:
          items:
            $ref: '#/components/schemas/policy.Evidence'
          type: array
        enforced-by:
          items:
            type: string
          type: array
        gated-by:
          items:
            $ref: '#/components/schemas/policy.GatingSnap'
          type: array
        hint:
          type: string
        message:
          type: string
        notes:
          items:
            type: string
          type: array
        ok:
          type: boolean
        reason:
          type: string
        revision:
          type: integer
        snap-id:
          type: string
        snap-name:
          type: string
        undeclared:
          items:
            type: string
          type: array
      type: object
    policy.GateQuestion:
      properties:
        installed:
          items:
            type: string
          type: array
        revision:
          type: integer
        snap:
          type: string
      type: object
    policy.GatingSnap:
      properties:
        snap-id:
          type: string
        snap-name:
          type: string
        validations:
          items:
            $ref: '#/components/schemas/policy.Validation'
          type: array
      type: object
    policy.InstallQuestion:
      properties:
        plugs:
          additionalProperties:
            type: string
          type: object
        require-grant:
          type: boolean
        slots:
          additionalProperties:
            type: string
          type: object
        snap:
          type: string
        snap-yaml:
          $ref: '#/components/schemas/policy.Manifest'
        unasserted:
          type: boolean
      type: object
    policy.Installed:
      properties:
        components:
          items:
            $ref: '#/components/schemas/policy.Installed'
          type: array
        id:
          type: string
        ignore-validation:
          type: boolean
        name:
          type: string
        revision:
          type: string
        unlisted-components:
          type: boolean
      type: object
    policy.Login:
      properties:
        email:
          type: string
        expiration:
          format: date-time
          type: string
        force-password-change:
          type: boolean
        name:
          type: string
        password:
          type: string
        ssh-keys:
          items:
            type: string
          type: array
        username:
          type: string
      type: object
    policy.Manifest:
      properties:
        apps:
          additionalProperties:
            $ref: '#/components/schemas/policy.App'
          type: object
        name:
          type: string
        plugs:
          additionalProperties:
            $ref: '#/components/schemas/policy.Endpoint'
          type: object
        slots:
          additionalProperties:
            $ref: '#/components/schemas/policy.Endpoint'
          type: object
        type:
          type: string
      type: object
    policy.Publisher:
      properties:
        account-id:
          type: string
        display-name:
          type: string
        username:
          type: string
        validation:
          type: string
      type: object
    policy.Ruling:
      properties:
        hint:
          type: string
        interface:
          type: string
        message:
          type: string
        ok:
          type: boolean
        plug:
          type: string
        reason:
          type: string
        rule:
          $ref: '#/components/schemas/policy.DecidingRule'
        slot:
          type: string
      type: object
    policy.SetFinding:
      properties:
        component:
          type: string
        installed-revision:
          type: string
        message:
          type: string
        reason:
          type: string
        snap-id:
          type: string
        snap-name:
          type: string
        sources:
          items:
            type: string
          type: array
        wanted-revision:
          type: string
      type: object
    policy.SetName:
      properties:
        account-id:
          type: string
        name:
          type: string
        sequence:
          type: integer
      type: object
    policy.SetReport:
      properties:
        account-id:
          type: string
        conflicts:
          items:
            $ref: '#/components/schemas/policy.SetFinding'
          type: array
        findings:
          items:
            $ref: '#/components/schemas/policy.SetFinding'
          type: array
        held-from:
          type: integer
        hint:
          type: string
        message:
          type: string
        mode:
          type: string
        name:
          type: string
        pinned-at:
          type: integer
        reason:
          type: string
        sequence:
          type: integer
        valid:
          type: boolean
      type: object
    policy.SetResult:
      properties:
        account-id:
          type: string
        mode:
          type: string
        name:
          type: string
        pinned-at:
          type: integer
        sequence:
          type: integer
        valid:
          type: boolean
      type: object
    policy.SetsAnswer:
      properties:
        assertions:
          items:
            $ref: '#/components/schemas/policy.Evidence'
          type: array
        findings:
          items:
            $ref: '#/components/schemas/policy.SetFinding'
          type: array
        hint:
          type: string
        message:
          type: string
        notes:
          items:
            type: string
          type: array
        ok:
          type: boolean
        reason:
          type: string
        sets:
          items:
            $ref: '#/components/schemas/policy.SetName'
          type: array
      type: object
    policy.SetsQuestion:
      properties:
        installed:
          items:
            $ref: '#/components/schemas/policy.Installed'
          type: array
        sets:
          items:
            $ref: '#/components/schemas/policy.SetName'
          type: array
      type: object
    policy.SystemUser:
      properties:
        brand-id:
          type: string
        eligible:
          type: boolean
        email:
          type: string
        facts:
          additionalProperties:
            type: string
          type: object
        hint:
          type: string
        kind:
          type: string
        reason:
          type: string
        since:
          type: string
        until:
          type: string
        username:
          type: string
        warnings:
          items:
            type: string
          type: array
      type: object
    policy.Tracked:
      properties:
        account-id:
          type: string
        mode:
          type: string
        name:
          type: string
        pinned-at:
          type: integer
        sequence:
          type: integer
      type: object
    policy.Validation:
      properties:
        hint:
          type: string
        message:
          type: string
        ok:
          type: boolean
        reason:
          type: string
        revision:
          type: integer
      type: object
    policy.Witness:
      properties:
        index:
          type: string
        revision:
          type: integer
        type:
          type: string
      type: object
    server.AssertionJSON:
      properties:
        body:
          type: string
        headers:
          type: object
      type: object
    server.Locations:
      properties:
        snap-bin-dir:
          type: string
        snap-mount-dir:
          type: string
      type: object
    server.SerialAction:
      properties:
        action:
          type: string
        no-registration-until-reboot:
          type: boolean
      type: object
    server.SnapdComponent:
      properties:
        name:
          type: string
        revision:
          type: string
      type: object
    server.SnapdSnap:
      properties:
        components:
          items:
            $ref: '#/components/schemas/server.SnapdComponent'
          type: array
        confinement:
          type: string
        id:
          type: string
        ignore-validation:
          type: boolean
        name:
          type: string
        publisher:
          $ref: '#/components/schemas/snapfile.Publisher'
        revision:
          type: string
        status:
          type: string
        tracking-channel:
          type: string
        type:
          type: string
        unlisted-components:
          type: boolean
        version:
          type: string
      type: object
    server.SnapdUser:
      properties:
        email:
          type: string
        id:
          type: integer
        ssh-keys:
          items:
            type: string
          type: array
        username:
          type: string
      type: object
    server.SnapdWarning:
      properties:
        expire-after:
          type: string
        first-added:
          format: date-time
          type: string
        last-added:
          format: date-time
          type: string
        last-shown:
          format: date-time
          type: string
        message:
          type: string
        repeat-after:
          type: string
      type: object
    server.SystemInfo:
      properties:
        architecture:
          type: string
        kernel-version:
          type: string
        locations:
          $ref: '#/components/schemas/server.Locations'
        managed:
          type: boolean
        on-classic:
          type: boolean
        os-release:
          $ref: '#/components/schemas/host.Release'
        refresh:
          properties: {}
          type: object
        series:
          type: string
        version:
          type: string
      type: object
    server.UserAction:
      properties:
        action:
          type: string
        automatic:
          type: boolean
        email:
          type: string
        expiration:
          format: date-time
          type: string
        force-managed:
          type: boolean
        known:
          type: boolean
        sudoer:
          type: boolean
        username:
          type: string
      type: object
    server.WarningsAction:
      properties:
        action:
          type: string
        timestamp:
          format: date-time
          type: string
      type: object
    snapfile.Publisher:
      properties:
        display-name:
          type: string
        id:
          type: string
        username:
          type: string
        validation:
          type: string
      type: object
    sync:
      properties:
        status:
          type: string
        status-code:
          type: integer
        type:
          const: sync
      type: object
    trust.Explanation:
      properties:
        ok:
          type: boolean
        omitted:
          type: integer
        trees:
          items:
            $ref: '#/components/schemas/trust.Link'
          type: array
      type: object
    trust.KeyFacts:
      properties:
        account-id:
          type: string
        name:
          type: string
        public-key-sha3-384:
          type: string
        since:
          type: string
        state:
          type: string
        until:
          type: string
        username:
          type: string
      type: object
    trust.Link:
      properties:
        account-key:
          $ref: '#/components/schemas/trust.KeyFacts'
        assertion:
          type: string
        cut:
          type: boolean
        key:
          type: string
        kind:
          type: string
        needs:
          items:
            $ref: '#/components/schemas/trust.Link'
          type: array
        reason:
          type: string
        repeated:
          type: boolean
        revision:
          type: integer
        role:
          type: string
        status:
          type: string
        type:
          type: string
      type: object
    trust.Standing:
      properties:
        key:
          type: string
        kind:
          type: string
        reason:
          type: string
        status:
          type: string
      type: object
    wire.Audit:
      properties:
        checked:
          type: integer
        complete:
          type: boolean
        findings:
          $ref: '#/components/schemas/wire.ProblemList'
        notes:
          $ref: '#/components/schemas/wire.ProblemList'
        ok:
          type: boolean
        skipped-types:
          items:
            type: string
          type: array
      type: object
    wire.BaseDeclaration:
      properties:
        adopted:
          format: date-time
          type: string
        plug-rules:
          type: integer
        slot-rules:
          type: integer
        source:
          type: string
        standing:
          $ref: '#/components/schemas/trust.Standing'
        text:
          type: string
      type: object
    wire.BaseRequest:
      properties:
        text:
          type: string
      type: object
    wire.Candidates:
      properties:
        no-model:
          $ref: '#/components/schemas/fault.Error'
        system-users:
          items:
            $ref: '#/components/schemas/policy.SystemUser'
          type: array
      type: object
    wire.Clock:
      properties:
        behind:
          type: boolean
        floor:
          format: date-time
          type: string
        system:
          format: date-time
          type: string
      type: object
    wire.DatabaseFile:
      properties:
        bytes:
          type: integer
        checked:
          type: boolean
        format:
          type: integer
        healthy:
          type: boolean
        path:
          type: string
        problem:
          $ref: '#/components/schemas/fault.Error'
        readable:
          type: boolean
        recoveries:
          items:
            $ref: '#/components/schemas/wire.SelfRecovery'
          type: array
      type: object
    wire.Device:
      properties:
        brand-id:
          type: string
        managed:
          type: boolean
        model:
          type: string
        model-standing:
          $ref: '#/components/schemas/trust.Standing'
        serial:
          type: string
        serial-standing:
          $ref: '#/components/schemas/trust.Standing'
      type: object
    wire.DeviceRequest:
      properties:
        brand-id:
          type: string
        force:
          type: boolean
        model:
          type: string
        serial:
          type: string
      type: object
    wire.Entry:
      properties:
        assertion:
          type: string
        note:
          type: string
        outcome:
          type: string
        revision:
          type: integer
        type:
          type: string
      type: object
    wire.ForgetRequest:
      properties:
        all:
          type: boolean
        dry-run:
          type: boolean
        headers:
          additionalProperties:
            type: string
          type: object
        type:
          type: string
      type: object
    wire.ForgetResult:
      properties:
        dry-run:
          type: boolean
        forgotten:
          items:
            $ref: '#/components/schemas/wire.Forgotten'
          type: array
      type: object
    wire.Forgotten:
      properties:
        assertion:
          type: string
        revision:
          type: integer
        type:
          type: string
      type: object
    wire.Grant:
      properties:
        model:
          type: string
        stored:
          format: date-time
          type: string
        text:
          items:
            type: integer
          type: array
      type: object
    wire.Identity:
      properties:
        brand-id:
          type: string
        model:
          type: string
        serial:
          type: string
      type: object
    wire.Import:
      properties:
        detail:
          type: string
        kind:
          type: string
        outcome:
          type: string
        source:
          type: string
        time:
          format: date-time
          type: string
        users:
          type: string
      type: object
    wire.Login:
      properties:
        grant:
          $ref: '#/components/schemas/wire.Grant'
        user:
          $ref: '#/components/schemas/wire.User'
      type: object
    wire.MigrateRequest:
      properties:
        assertions:
          items:
            $ref: '#/components/schemas/wire.MigratedAssertion'
          type: array
        identity:
          $ref: '#/components/schemas/wire.Identity'
      type: object
    wire.MigrateResult:
      properties:
        added:
          type: integer
        assertions:
          items:
            $ref: '#/components/schemas/wire.Entry'
          type: array
        clashing-users:
          items:
            type: string
          type: array
        dry-run:
          type: boolean
        identity:
          $ref: '#/components/schemas/wire.MigratedIdentity'
        left:
          items:
            $ref: '#/components/schemas/fault.Error'
          type: array
        older:
          type: integer
        revocations:
          items:
            $ref: '#/components/schemas/wire.Revocation'
          type: array
        unchanged:
          type: integer
        updated:
          type: integer
        withdrawn-users:
          items:
            $ref: '#/components/schemas/wire.User'
          type: array
      type: object
    wire.MigrateTrackingRequest:
      properties:
        sets:
          items:
            $ref: '#/components/schemas/policy.Tracked'
          type: array
      type: object
    wire.MigratedAssertion:
      properties:
        text:
          type: string
        written:
          format: date-time
          type: string
      type: object
    wire.MigratedIdentity:
      properties:
        current:
          $ref: '#/components/schemas/wire.Identity'
        reason:
          $ref: '#/components/schemas/fault.Error'
        set:
          type: boolean
      type: object
    wire.MigratedTracking:
      properties:
        adopted:
          items:
            $ref: '#/components/schemas/policy.Tracked'
          type: array
        left:
          items:
            $ref: '#/components/schemas/fault.Error'
          type: array
        unchanged:
          items:
            $ref: '#/components/schemas/policy.Tracked'
          type: array
      type: object
    wire.ProblemList:
      properties:
        count:
          type: integer
        listed:
          items:
            $ref: '#/components/schemas/fault.Error'
          type: array
      type: object
    wire.RefreshPlace:
      properties:
        keys:
          type: string
        rest:
          type: string
        rest-first:
          type: boolean
      type: object
    wire.Report:
      properties:
        added:
          type: integer
        assertions:
          items:
            $ref: '#/components/schemas/wire.Entry'
          type: array
        clashing-users:
          items:
            type: string
          type: array
        dry-run:
          type: boolean
        older:
          type: integer
        revocations:
          items:
            $ref: '#/components/schemas/wire.Revocation'
          type: array
        unchanged:
          type: integer
        updated:
          type: integer
        withdrawn-users:
          items:
            $ref: '#/components/schemas/wire.User'
          type: array
      type: object
    wire.Reservation:
      properties:
        grant:
          $ref: '#/components/schemas/wire.Grant'
        login:
          $ref: '#/components/schemas/policy.Login'
        user:
          $ref: '#/components/schemas/wire.User'
      type: object
    wire.Review:
      properties:
        grant:
          $ref: '#/components/schemas/wire.Grant'
        successor:
          $ref: '#/components/schemas/wire.Grant'
        unlock:
          type: boolean
        user:
          $ref: '#/components/schemas/wire.User'
        witness:
          $ref: '#/components/schemas/policy.Witness'
      type: object
    wire.Revocation:
      properties:
        affected:
          type: integer
        assertion:
          type: string
        key:
          type: string
        standing:
          type: integer
      type: object
    wire.Root:
      properties:
        account-id:
          type: string
        name:
          type: string
        public-key-sha3-384:
          type: string
      type: object
    wire.SelfRecovery:
      properties:
        damage:
          type: string
        old-file:
          type: string
        time:
          format: date-time
          type: string
      type: object
    wire.Status:
      properties:
        clock:
          $ref: '#/components/schemas/wire.Clock'
        counts:
          additionalProperties:
            type: integer
          type: object
        database:
          $ref: '#/components/schemas/wire.DatabaseFile'
        device:
          $ref: '#/components/schemas/wire.Device'
        flagged-users:
          items:
            $ref: '#/components/schemas/wire.User'
          type: array
        imports:
          items:
            $ref: '#/components/schemas/wire.Import'
          type: array
        roots:
          items:
            $ref: '#/components/schemas/wire.Root'
          type: array
        total:
          type: integer
        version:
          type: string
      type: object
    wire.StoredRevision:
      properties:
        key:
          type: string
        revision:
          type: integer
        signer:
          type: string
        stands:
          type: boolean
      type: object
    wire.TrackingAction:
      properties:
        action:
          type: string
        mode:
          type: string
        sequence:
          type: integer
      type: object
    wire.User:
      properties:
        access:
          type: string
        email:
          type: string
        expiration:
          format: date-time
          type: string
        expired:
          type: boolean
        id:
          type: integer
        locked:
          type: boolean
        locked-by:
          $ref: '#/components/schemas/policy.Witness'
        locked-for:
          type: string
        overdue:
          type: boolean
        pending:
          type: boolean
        remark:
          type: string
        sudoer:
          type: boolean
        uid:
          type: integer
        username:
          type: string
      type: object
    wire.UserRequest:
      properties:
        email:
          type: string
        force-managed:
          type: boolean
        sudoer:
          type: boolean
        username:
          type: string
      type: object
