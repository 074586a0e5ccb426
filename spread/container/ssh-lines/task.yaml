summary: The real sshd agrees with assertd on which lines of authorized_keys are a way to log in
execute: ./test
