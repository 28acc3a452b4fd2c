FROM python:3.11-slim
WORKDIR /source
COPY . .
RUN pip install --no-cache-dir --constraint requirements.txt . \
    && useradd --create-home sondeval \
    && install --directory --owner sondeval /data
USER sondeval
WORKDIR /data
ENV SONDEVAL_HOME=/data OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
CMD ["gunicorn", "--bind", "0.0.0.0:8000", "--workers", "2", "--threads", "8", "config.wsgi"]
