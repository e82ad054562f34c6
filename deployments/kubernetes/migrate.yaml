# Run it, and wait for it, before each release's keyturn.yaml.
apiVersion: batch/v1
kind: Job
metadata:
  name: keyturn-migrate
spec:
  backoffLimit: 4
  ttlSecondsAfterFinished: 60
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: {runAsNonRoot: true, seccompProfile: {type: RuntimeDefault}}
      containers:
        - name: migrate
          image: registry.example.com/keyturn:VERSION
          args: [migrate]
          env:
            - name: KEYTURN_DATABASE_URL
              valueFrom: {secretKeyRef: {name: keyturn-migrate, key: database-url}}
          securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: {drop: [ALL]}}
