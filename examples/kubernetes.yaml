# kubectl create secret generic lexalign --from-literal=token="$(openssl rand -hex 32)"
# Push the Dockerfile's image to your registry, and put its name in place of lexalign:local.
apiVersion: v1
kind: Service
metadata: { name: coordinator }
spec:
  selector: { app: lexalign-coordinator }
  # Workers and clients stay with a coordinator that waits for Redis.
  publishNotReadyAddresses: true
  ports:
    - { name: grpc, port: 7470 }
    - { name: http, port: 7471 }
---
apiVersion: apps/v1
kind: StatefulSet
metadata: { name: lexalign-coordinator }
spec:
  serviceName: coordinator
  selector:
    matchLabels: { app: lexalign-coordinator }
  template:
    metadata:
      labels: { app: lexalign-coordinator }
    spec:
      terminationGracePeriodSeconds: 120
      securityContext: { fsGroup: 1000 }
      containers:
        # Its --memory follows the limit.
        - name: coordinator
          image: lexalign:local
          args: [coordinator, --listen, '0.0.0.0:7470', --http, '0.0.0.0:7471', --data, /data]
          env:
            - name: LEXALIGN_TOKEN
              valueFrom: { secretKeyRef: { name: lexalign, key: token } }
          resources:
            limits: { cpu: '4', memory: 16Gi }
          readinessProbe: { httpGet: { path: /healthz, port: 7471 } }
          volumeMounts: [{ name: data, mountPath: /data }]
        # The queue is rebuilt from /data, so this keeps nothing.
        - name: redis
          image: redis:7-alpine
          args: [redis-server, --bind, 127.0.0.1, --save, '']
  volumeClaimTemplates:
    - metadata: { name: data }
      spec:
        accessModes: [ReadWriteOnce]
        resources: { requests: { storage: 100Gi } }
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: lexalign-worker }
spec:
  selector:
    matchLabels: { app: lexalign-worker }
  template:
    metadata:
      labels: { app: lexalign-worker }
    spec:
      containers:
        # Its --threads follow the limits.
        - name: worker
          image: lexalign:local
          args:
            - worker
            - --coordinator=coordinator:7470
            - --listen=0.0.0.0:7472
            - --http=0.0.0.0:7473
          env:
            - name: LEXALIGN_TOKEN
              valueFrom: { secretKeyRef: { name: lexalign, key: token } }
          resources:
            # --cache-size is 20 GiB, and the logs need some more.
            requests: { ephemeral-storage: 22Gi }
            limits: { cpu: '8', memory: 8Gi }
          readinessProbe: { httpGet: { path: /healthz, port: 7473 } }
---
# It needs Prometheus to scrape the coordinator with the password that docs/cluster.md gives,
# and an adapter for external metrics.
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata: { name: lexalign-worker }
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: lexalign-worker }
  minReplicas: 1
  maxReplicas: 16
  metrics:
    - type: External
      external:
        metric: { name: lexalign_wanted_threads }
        # A worker's threads.
        target: { type: AverageValue, averageValue: '8' }
