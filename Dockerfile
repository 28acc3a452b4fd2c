FROM python:3.12-slim AS build
COPY . /source
RUN python -m venv /opt/sondeval \
    && /opt/sondeval/bin/pip install --no-cache-dir --constraint /source/requirements.txt /source

FROM python:3.12-slim
COPY --from=build /opt/sondeval /opt/sondeval
RUN useradd --create-home sondeval && install --directory --owner sondeval /data
USER sondeval
WORKDIR /data
ENV PATH=/opt/sondeval/bin:$PATH \
    SONDEVAL_HOME=/data \
    SONDEVAL_PRODUCTION=true \
    OMP_NUM_THREADS=1 \
    OPENBLAS_NUM_THREADS=1 \
    GUNICORN_CMD_ARGS="--bind 0.0.0.0:8000 --workers 2"
EXPOSE 8000
CMD ["gunicorn", "--config", "python:config.web"]
