# The two secrets that the other files name. Fill in a copy outside the
# repository, or have your secret manager make them. The database's users come
# from deployments/sql/users.sql.
apiVersion: v1
kind: Secret
metadata:
  name: keyturn
stringData:
  secret: "" # openssl rand -base64 32
  bootstrap-password: "" # the first administrator's
  database-url: mysql://keyturn:PASSWORD@mysql:3306/keyturn
---
apiVersion: v1
kind: Secret
metadata:
  name: keyturn-migrate
stringData:
  database-url: mysql://keyturn_migrate:PASSWORD@mysql:3306/keyturn
